/*
 * A model of the queue's rule, which lib/protocol/queue.h and order.h state.
 *
 * The model was written from the text of the rule, and shares no code with the library. It
 * has no processes, no shared memory and no concern for speed: given who holds what and who
 * waits for what, it says what a caller gets. compare.c compares the library with it.
 */
#ifndef GETNAME_TESTS_QUEUE_MODEL_H
#define GETNAME_TESTS_QUEUE_MODEL_H

#include <stdbool.h>
#include <stdint.h>

enum {
    MODEL_CALLERS = 8,
    MODEL_USERS = 3,
    MODEL_LIST = 6,      /* the longest list, and the largest count */
    MODEL_CAPACITY = 64, /* of the pool; enough for every caller to have the largest count */
    MODEL_VALUES = 256,  /* every value is a number below this */
    MODEL_WHOLE = 600,   /* an item, in a unit that makes every share and part a whole number */
    MODEL_ALL = -1,      /* as a count */
    NO_VALUE = -1,       /* the value of a bare name */
};

struct model_list {
    int length;
    int item[MODEL_LIST];
};

struct model_request {
    bool bare;              /* getname_acquire_below(): a name, and a pool value if any */
    struct model_list list; /* empty for numbers, or for all the pool values */
    int max;                /* 0 for none */
    int count;
    int base;
    int stride;
    int share;    /* 0 for none */
    int percent;  /* a part of an item, in place of a share; 0 for none */
    int priority; /* -1, 0 or 1 */
    int user;
    bool old; /* it runs an old release, which joins at the back and cannot be cancelled */
    bool keyed;
    uint64_t key_hash;
};

/* One name that is held or reserved. */
struct model_grant {
    int name;
    int value;
    int slot;      /* which of the value's holders this is, counting from 0; -1 for a part */
    int size;      /* how much of the value it counts as, out of MODEL_WHOLE */
    int accepts;   /* the most holders that it accepts on its value, itself included */
    bool is_index; /* it counts as holding whichever item prefers its name */
};

struct model_grants {
    int count;
    struct model_grant grant[MODEL_LIST];
};

struct model_caller {
    struct model_request request;
    bool refused[MODEL_VALUES]; /* the values that its check has refused so far */
    struct model_grants held;
    bool queued;
    bool waits_for_pool_value; /* it is queued with no list, in a pool that has values */
    bool enclosed;             /* it is a waiting command, which runs inside a job */
    int job;                   /* the index of the caller that is that job */
};

struct model {
    int max;                  /* the pool's configured max, or 0 */
    struct model_list values; /* the pool values */
    struct model_caller caller[MODEL_CALLERS];
    struct model_caller *queue[MODEL_CALLERS]; /* in ticket order */
    int waiters;
    bool by_user; /* order = users */
};

enum model_verdict {
    MODEL_SERVED,
    MODEL_WAITS,
    MODEL_FAILS, /* this pool cannot serve such a request */
};

/* The pool's ceiling, as the daemon sets it: the max, and at most the number of pool values. */
int model_ceiling(const struct model *model);

/*
 * What the caller gets if it asks now, from its place in the queue or where it would join.
 * With MODEL_WAITS, `grants` has what the caller reserves meanwhile.
 */
enum model_verdict model_ask(const struct model *model, const struct model_caller *caller,
                             struct model_grants *grants);
/* Whether the caller could be served if every holder and waiter left. */
bool model_servable(const struct model *model, const struct model_caller *caller);

/* How many waiters come before the caller, if it is in the queue or joins now. */
int model_place(const struct model *model, const struct model_caller *caller);
/* The caller's position in the queue, counting from 1; 0 if it is not there. */
int model_position(const struct model *model, const struct model_caller *caller);
/* Joining again, or leaving without having joined, does nothing. */
void model_join(struct model *model, struct model_caller *caller);
void model_leave(struct model *model, struct model_caller *caller);

/*
 * The exception to the order. The first call moves a waiting command to where the exception
 * would put it, and returns false if there is no such place. The second says whether the
 * command has to move: no waiter up to the command can be served, but it could if it moved.
 * Whether a command moves sooner than that is left to the library.
 */
bool model_move_ahead(struct model *model, struct model_caller *command);
bool model_must_move_ahead(const struct model *model, struct model_caller *command);

#endif
