/*
 * --gpu, as a rewriting of the options.
 *
 * It becomes an ordinary request: the pool is the machine's pool of GPUs (pool.h), the list is the
 * UUIDs of the candidates (select.h), and each UUID is shown as the GPU's index (output/alias.h).
 * Whether an outsider is using a GPU is found out later, by the check (check.h).
 */
#ifndef GETNAME_CLIENT_GPU_GPU_H
#define GETNAME_CLIENT_GPU_GPU_H

#include "gpu/smi.h"
#include "options/options.h"

/* Does nothing without --gpu. Exits, with a message, if the request can never be served. */
void gpu_rewrite_options(struct options *options);
/* smi_read_gpus(), after which each GPU's UUID is shown as its index. */
bool gpu_read_with_aliases(struct gpu_reading *reading, int64_t deadline);

#endif
