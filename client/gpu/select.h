/* Choosing the GPUs that a request may be given. */
#ifndef GETNAME_CLIENT_GPU_SELECT_H
#define GETNAME_CLIENT_GPU_SELECT_H

#include "gpu/reading.h"
#include "options/options.h"

/*
 * Makes the request's list the UUIDs of the candidates in watch_reading(), each with its part for
 * --memory. The candidates are the GPUs that --values, CUDA_VISIBLE_DEVICES and the pool all allow,
 * less those that can never be used. Exits, with a message, if too few are left.
 */
void gpu_select(struct options *options);
/*
 * For a caller that has yet to get an answer from nvidia-smi. Until gpu_select(), it waits for
 * its count of these GPUs, and so has a place in the queue.
 */
void gpu_select_for_now(struct options *options, const struct items *uuids);

/* From now on, each GPU's UUID is shown as its index. */
void gpu_add_aliases(const struct gpu_reading *reading);
/* Says what is wrong with a GPU that is not GPU_WHOLE, as in "in MIG mode". */
const char *gpu_describe_mode(enum gpu_mode mode);
/* The GPU that the user has named in `what`, an option or a command. Exits if there is none. */
const struct gpu *gpu_named(const struct gpu_reading *reading, const char *text, const char *what);

#endif
