/* The command line, parsed and checked. */
#ifndef GETNAME_CLIENT_OPTIONS_OPTIONS_H
#define GETNAME_CLIENT_OPTIONS_OPTIONS_H

#include "child/orphans.h"
#include "getname.h"
#include "network/wiring.h"
#include "options/action.h"
#include "options/check.h"
#include "options/request.h"
#include "options/variables.h"
#include "pool/address.h"

enum output { OUTPUT_TEXT, OUTPUT_JSON, OUTPUT_PROMETHEUS };

struct gpu_options {
    bool given;       /* --gpu */
    int64_t min_free; /* in MiB; -1 if there is no --min-free */
    int64_t memory;   /* in MiB; 0 if there is no --memory */

    /* Set by gpu/gpu.h. */
    struct items values; /* of --values, as they were typed */
    bool inside_job;     /* an enclosing job's GPUs are being divided; see gpu/pool.h */
    bool selected;       /* the request's list is the candidates; see gpu/select.h */
};

/* A function that is called about once a second. All zeroes is none. */
struct periodic_call {
    void (*run)(void *context);
    void *context;
};

struct options {
    enum action action;
    const char *operand; /* of release, plan or draw; may be NULL */
    char **command;      /* for ACTION_RUN */

    struct address address;
    bool pool_given; /* by --pool, and not merely by $GETNAME_POOL */
    struct request request;
    const char *check;                         /* NULL if there is no --check */
    const struct implied_check *implied_check; /* or NULL */
    struct periodic_call while_waiting;
    struct gpu_options gpu;
    int64_t timeout_ms; /* -1: for ever */
    int conflict_status;
    int32_t pid;       /* 0 if there is no --pid */
    const char *label; /* for cancel, a pattern */
    const char *user;  /* of --user, or NULL */
    struct variables variables;
    const char *keep_for; /* the path as it was typed, or NULL */
    const char *replace;  /* never empty */
    bool inherit;
    enum orphans orphans;
    enum wiring wiring;
    bool wiring_given;
    enum output output;
    bool verbose;
    bool walk;
    bool no_fork;
    bool force;
    bool all;
};

/* Fills in `options`. Reports a mistake and exits, and also exits after --help or --version. */
void options_parse(struct options *options, int argc, char **argv);
void options_free(struct options *options);
/* When --timeout ends if it begins at `start`, on gn_clock_ms(); INT64_MAX if there is none. */
int64_t options_deadline(const struct options *options, int64_t start);
/* Changes the pool to one with a valid name, in the system's scope or else the caller's own. */
void options_set_pool(struct options *options, const char *pool, bool system);
/* Whether --inherit may use this name of an ancestor, provided that its value fits. */
bool options_may_inherit(const struct options *options, const struct getname_entry *holder);
/* Reads a whole number from `least` to `most`, or exits with a usage error about `what`. */
int64_t options_number(const char *what, const char *text, int64_t least, int64_t most);

#endif
