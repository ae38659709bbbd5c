/* The command line, parsed and checked. */
#ifndef GETNAME_CLIENT_OPTIONS_H
#define GETNAME_CLIENT_OPTIONS_H

#include "mapping.h"
#include "network/wiring.h"
#include "pool/address.h"

enum action {
    ACTION_PRINT,
    ACTION_RUN,
    ACTION_RELEASE,
    ACTION_LIST,
    ACTION_STATUS,
    ACTION_REMOVE,
    ACTION_PLAN,
    ACTION_DRAW,
    ACTIONS,
};

enum output { OUTPUT_TEXT, OUTPUT_JSON, OUTPUT_PROMETHEUS };

enum { VARIABLES_MAX = 16 };

struct options {
    enum action action;
    const char *operand; /* of release, plan or draw; may be NULL */
    char **command;      /* for ACTION_RUN */

    struct address address;
    bool pool_given; /* by --pool */
    struct mapping mapping;
    uint32_t max; /* 0: no cap */
    int count;    /* of names, or GETNAME_ALL */
    const char *key;
    bool port;
    int64_t timeout_ms; /* -1: for ever */
    int conflict_status;
    int32_t pid; /* 0: not given */
    const char *label;
    const char *variables[VARIABLES_MAX];
    int variable_count;
    const char *replace; /* never empty */
    bool inherit;
    enum wiring wiring;
    bool wiring_given;
    enum output output;
    bool walk;
    bool no_fork;
    bool force;
    bool all;
};

/* Exits on a mistake, and after --help or --version. */
void options_parse(struct options *options, int argc, char **argv);
/* Reads a whole number, or exits with a usage error about `what`. */
int64_t options_number(const char *what, const char *text, int64_t least, int64_t most);

#endif
