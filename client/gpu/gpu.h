/*
 * --gpu, as a rewriting of the options.
 *
 * It becomes an ordinary request: the pool is the machine's pool of GPUs (pool.h), the list is the
 * UUIDs of the candidates (select.h), and each UUID is shown as the GPU's index (output/alias.h).
 * Whether an outsider is using a GPU is found out later, by the check (check.h).
 */
#ifndef GETNAME_CLIENT_GPU_GPU_H
#define GETNAME_CLIENT_GPU_GPU_H

#include "gpu/reading.h"
#include "options/options.h"

/* Does nothing without --gpu. Exits, with a message, if the request can never be served. */
void gpu_rewrite_options(struct options *options);
/*
 * To be called once these values, which are indexes, are taken. Does nothing without --gpu. Exits,
 * with a message, if they must not be used after all.
 */
void gpu_confirm(const struct options *options, const char *values);
/*
 * Reads the GPUs for a command that takes none, and shows each UUID as its index from then on.
 * Exits, with a message, if nvidia-smi fails. A lost GPU is only missing from the reading.
 */
void gpu_read_for_view(const struct address *address, struct gpu_reading *reading);

#endif
