/* Judging from a reading whether a GPU is in use, and saying by whom. */
#ifndef GETNAME_CLIENT_GPU_USAGE_H
#define GETNAME_CLIENT_GPU_USAGE_H

#include <stdbool.h>
#include <stdio.h>
#include <sys/types.h>

#include "gpu/smi.h"

/* Whether the GPU has a compute process, or more memory in use than a desktop would need. */
bool usage_busy(const struct gpu_reading *reading, const struct gpu *gpu);
/* Whether it has `mib` free. If it reports no memory, whether it is not busy. */
bool usage_has_room(const struct gpu_reading *reading, const struct gpu *gpu, int64_t mib);

/* The GPU's first process if `previous` is NULL, and otherwise its next. NULL after the last. */
const struct gpu_process *usage_next_process(const struct gpu_reading *reading,
                                             const struct gpu *gpu,
                                             const struct gpu_process *previous);
/* Finds the user of a process. Returns false if /proc does not show the process. */
bool usage_owner(const struct gpu_process *process, uid_t *uid);

/* Prints an amount of memory as --min-free takes it: 512M, 20G or 1.5G. */
void usage_print_size(FILE *out, int64_t mib);
/* Prints what is known of the GPU's use, such as "PID 812 of ann, python; 3.2G in use". */
void usage_print(FILE *out, const struct gpu_reading *reading, const struct gpu *gpu);

#endif
