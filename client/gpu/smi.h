/*
 * Running nvidia-smi, and making a reading of its output.
 *
 * A query fails if nvidia-smi is missing, fails, hangs or prints something unexpected. It is no
 * failure if a GPU does not report a field, or if an old driver does not know an optional field.
 */
#ifndef GETNAME_CLIENT_GPU_SMI_H
#define GETNAME_CLIENT_GPU_SMI_H

#include "gpu/reading.h"

enum smi_result {
    SMI_OK,
    SMI_FAILED,      /* reading->failure says why; the rest of the reading must not be relied on */
    SMI_OUT_OF_TIME, /* the caller's deadline, on gn_clock_ms(), came first */
};

/* Replaces the GPUs, of which there is at least one. If one is lost, it reads the others. */
enum smi_result smi_read_gpus(struct gpu_reading *reading, int64_t deadline);
/* Replaces the processes of those GPUs. */
enum smi_result smi_read_processes(struct gpu_reading *reading, int64_t deadline);
/* Finds out which of those processes also draw. If it cannot, none does. Never SMI_FAILED. */
enum smi_result smi_read_types(struct gpu_reading *reading, int64_t deadline);

/* Sets reading->failure, and returns SMI_FAILED. */
__attribute__((format(printf, 2, 3))) enum smi_result smi_fail(struct gpu_reading *reading,
                                                               const char *format, ...);

#endif
