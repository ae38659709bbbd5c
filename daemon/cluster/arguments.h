/* The command line of getname-cluster. */
#ifndef GETNAME_CLUSTER_ARGUMENTS_H
#define GETNAME_CLUSTER_ARGUMENTS_H

#include <stdbool.h>
#include <stdint.h>

enum action { ACTION_JOIN, ACTION_RENEW, ACTION_LEAVE, ACTION_LIST, ACTION_FORGET, ACTIONS };

struct arguments {
    enum action action;
    const char *config_path;
    const char *pool; /* NULL for all */
    const char *host; /* to forget */
    int64_t patience_ms;
    int64_t drain_ms;
    bool system;
    bool json;
};

/* Exits after a mistake, or after printing help. */
struct arguments arguments_parse(int argc, char **argv);

#endif
