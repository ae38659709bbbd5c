/* Choosing the GPUs that a request may be given. */
#ifndef GETNAME_CLIENT_GPU_SELECT_H
#define GETNAME_CLIENT_GPU_SELECT_H

#include "gpu/smi.h"
#include "options/options.h"

/*
 * Replaces the request's list by the UUIDs of the candidates. Those are the GPUs that --values,
 * CUDA_VISIBLE_DEVICES and `in_pool` all allow, where a missing or empty list allows every GPU,
 * less those that can never be used. Exits, with a message, if too few are left.
 */
void gpu_select(struct options *options, const struct gpu_reading *reading,
                const struct items *in_pool);
/* The GPU that the user has named in `what`, an option or a command. Exits if there is none. */
const struct gpu *gpu_named(const struct gpu_reading *reading, const char *text, const char *what);

#endif
