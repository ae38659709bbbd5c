/* The command line of getname-cluster. */
#ifndef GETNAME_CLUSTER_ARGUMENTS_H
#define GETNAME_CLUSTER_ARGUMENTS_H

#include <stdbool.h>
#include <stdint.h>

#include "common/program.h"

enum action {
    ACTION_JOIN,
    ACTION_RENEW,
    ACTION_LEAVE,
    ACTION_LIST,
    ACTION_FORGET,
    ACTION_REAP,
    ACTION_SUSPEND,
    ACTIONS
};

struct arguments {
    struct program program;
    enum action action;
    const char *pool; /* NULL for all */
    const char *host; /* to forget */
    int64_t timeout_ms;
    int64_t drain_ms;
    const char *alive_path;
    int64_t unseen_ms;
    bool dry_run;
    bool json;
};

/* Exits after a mistake, or after printing help. */
struct arguments arguments_parse(int argc, char **argv);

#endif
