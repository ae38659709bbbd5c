/* Judging from a reading whether a GPU is in use, and saying by whom. */
#ifndef GETNAME_CLIENT_GPU_USAGE_H
#define GETNAME_CLIENT_GPU_USAGE_H

#include <stdbool.h>
#include <stdio.h>
#include <sys/types.h>

#include "gpu/reading.h"

/*
 * Whether a process is on its GPU even while nobody computes there. A desktop's own programs are:
 * nvidia-smi lists them among the compute processes, but they also draw, and use little memory. So
 * is an MPS server that has no clients.
 */
bool usage_is_resident(const struct gpu_process *process);
/* Whether the GPU has any other process, or more memory in use than a desktop would need. */
bool usage_busy(const struct gpu_reading *reading, const struct gpu *gpu);
/* Whether smi_read_types() could show that the GPU is not busy after all. */
bool usage_depends_on_types(const struct gpu_reading *reading, const struct gpu *gpu);

/* The MiB that a part of `whole` MiB stands for. It undoes the rounding of usage_part_for(). */
int64_t usage_mib_of(int64_t part, int64_t whole);
/* The part of `whole` that `mib` are, rounded down so that three thirds fit. */
int usage_part_for(int64_t mib, int64_t whole);

/* Finds the user of a process. Returns false if /proc does not show the process. */
bool usage_owner(const struct gpu_process *process, uid_t *uid);

/* Prints an amount of memory as --min-free takes it, rounded down: 512M, 20G or 1.5G. */
void usage_print_size(FILE *out, int64_t mib);
/* Prints what is known of the GPU's use, such as "PID 812 of ann, python; 3.2G in use". */
void usage_print(FILE *out, const struct gpu_reading *reading, const struct gpu *gpu);

#endif
