/* Comparing what a path has with what a call asks for: which values serve, and which it lacks. */
#ifndef GETNAME_CLIENT_KEEP_PLAN_H
#define GETNAME_CLIENT_KEEP_PLAN_H

#include "keep/pool.h"

enum kept_verdict { KEPT_SERVES, KEPT_ABSENT, KEPT_UNFIT, KEPT_TAKEN };

struct plan {
    const struct options *options;
    const struct keep_pool *pool;
    struct kept_path *own;

    uint32_t wanted;
    uint32_t missing;
    enum kept_verdict *verdicts; /* for each of the first `wanted` positions */
    bool listed;                 /* the values are items of a list, or the pool's values */
    bool bounded;                /* a key can choose among them */
};

/*
 * Also takes again what the pool has lost of the path's values. Exits, with a message, if the call
 * can never be served, or would give a variable another of the path's values than before.
 */
struct plan plan_make(const struct options *options, const struct keep_pool *pool,
                      struct kept_path *own);
void plan_free(struct plan *plan);

/* Frees the values that no longer fit, if their names may be needed for the new values. */
void plan_make_room(const struct plan *plan);
/* Puts the handle's values in the missing positions. Frees and reports those that they replace. */
void plan_fill(const struct plan *plan, const struct getname *handle);
/*
 * Notes the position of each new variable of --env, and returns whether there was any. A variable
 * that gets another's value is probably a mistake, so it is reported and not noted.
 */
bool plan_record_variables(const struct plan *plan);

#endif
