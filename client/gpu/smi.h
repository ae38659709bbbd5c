/*
 * This machine's NVIDIA GPUs, as nvidia-smi reports them.
 *
 * If nvidia-smi is missing, fails, hangs or prints something unexpected, these functions exit with
 * a message that names the cause. So a failed query never makes a GPU look free. A single field
 * that a GPU does not report, which nvidia-smi prints as a phrase in brackets, is no failure.
 */
#ifndef GETNAME_CLIENT_GPU_SMI_H
#define GETNAME_CLIENT_GPU_SMI_H

#include <stdbool.h>
#include <stdint.h>

enum { GPU_UNREPORTED = -1, GPU_UUID_SIZE = 64, GPU_NAME_SIZE = 128 };

enum gpu_mode {
    GPU_WHOLE,  /* it can be given to a job */
    GPU_MIG,    /* it is partitioned, and CUDA cannot use it as one device */
    GPU_FAULTY, /* it needs a reset, or reports no UUID by which it could be held */
};

struct gpu {
    char index[sizeof("2147483647")];
    char uuid[GPU_UUID_SIZE]; /* empty if it is not reported */
    char model[GPU_NAME_SIZE];
    enum gpu_mode mode;
    /* In MiB, or GPU_UNREPORTED. */
    int64_t total;
    int64_t used;
    int64_t free;
};

/* A compute process. Processes that only draw, such as an X server, are not listed. */
struct gpu_process {
    char uuid[GPU_UUID_SIZE]; /* of its GPU */
    int32_t pid;              /* 0 if it is not reported; in a container it may be the host's */
    char name[GPU_NAME_SIZE]; /* empty if it is not reported */
};

/* All zeroes is an empty reading. */
struct gpu_reading {
    struct gpu *gpus; /* by index */
    uint32_t gpu_count;
    struct gpu_process *processes;
    uint32_t process_count;
    int64_t run_ms; /* each query adds the time for which nvidia-smi ran */
};

/*
 * Each runs nvidia-smi, and replaces its part of the reading. There is at least one GPU. If the
 * caller's deadline (on gn_clock_ms()) comes first, they return false and change nothing.
 */
bool smi_read_gpus(struct gpu_reading *reading, int64_t deadline);
bool smi_read_processes(struct gpu_reading *reading, int64_t deadline);
void smi_free(struct gpu_reading *reading);

/* The GPU with exactly this UUID, or NULL. */
const struct gpu *smi_find_uuid(const struct gpu_reading *reading, const char *uuid);
/* The GPU with this index, UUID or start of a UUID. NULL if there is not exactly one. */
const struct gpu *smi_find(const struct gpu_reading *reading, const char *text);

#endif
