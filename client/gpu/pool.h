/*
 * Which pool holds the GPUs.
 *
 * The machine's pool is the system's if that exists, so that all users exclude each other, and
 * otherwise the user's own. A job that holds GPUs divides them among its own callers in a further
 * pool, the job's pool. That pool belongs to the user, and is named for the job's lowest name:
 * "nvidia-in-2" for the job that has name 2 in "nvidia". Jobs may nest to any depth in this way.
 */
#ifndef GETNAME_CLIENT_GPU_POOL_H
#define GETNAME_CLIENT_GPU_POOL_H

#include "gpu/reading.h"
#include "options/options.h"

/* Sets options->address to the machine's pool. */
void gpu_pool_choose(struct options *options);
/* Warns if a second pool of this name, in some user's own scope, may give out the same GPUs. */
void gpu_pool_warn_if_unshared(const struct address *address);
/* Warns of holders that took a value such as "0" without --gpu. They do not hold GPU 0's UUID. */
void gpu_pool_warn_of_plain_holders(const struct address *address, const struct getname_list *list);
/*
 * Moves options->address on to the pool of the innermost enclosing job, if there is any. Lists in
 * `held` the GPUs that are held in the machine's pool.
 */
void gpu_pool_enter(struct options *options, struct items *held);
/* The UUIDs of the GPUs that the chosen pool may give. An empty list stands for all GPUs. */
const struct items *gpu_pool_values(void);
/* The MiB of a GPU that the chosen pool divides: all of them, or the enclosing job's part. */
int64_t gpu_pool_memory(const struct gpu *gpu);
/*
 * To be called once names are taken, since with --gpu the right pool may have changed in the wait.
 * Exits, with a message, if an enclosing job has ended. Warns if a system pool has appeared.
 */
void gpu_pool_confirm(const struct options *options);

#endif
