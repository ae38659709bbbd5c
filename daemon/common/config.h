/* The configuration file, getnamed.conf(5), which has a section for each pool. */
#ifndef GETNAME_COMMON_CONFIG_H
#define GETNAME_COMMON_CONFIG_H

#include <stddef.h>

#include "common/setting.h"

/* The pool of `getname --gpu`. Unless the system has it, each user gets a pool of their own. */
#define GPU_POOL "nvidia"

struct config {
    struct pool_config *pools;
    size_t count;
};

struct config_error {
    int line; /* 0 if it concerns the whole file */
    char cause[ITEMS_MESSAGE_SIZE + 256];
};

/* Parses the contents of a file. On failure there is nothing to free. */
bool config_parse(struct config *config, const struct scope *scope, const char *bytes, size_t size,
                  struct config_error *error);
/* Reads `path`, or for NULL the scope's usual file, which need not exist. Logs any mistake. */
bool config_load(struct config *config, const struct scope *scope, const char *path);
/* NULL if the pool has no section. */
const struct pool_config *config_find(const struct config *config, const char *pool);
void config_free(struct config *config);

static inline bool config_is_cluster(const struct pool_config *pool)
{
    return pool->cluster.etcd.count != 0;
}

#endif
