/* A reading: this machine's NVIDIA GPUs and their processes, as nvidia-smi has reported them. */
#ifndef GETNAME_CLIENT_GPU_READING_H
#define GETNAME_CLIENT_GPU_READING_H

#include "gpu/csv.h"

enum { GPU_UNREPORTED = CSV_UNREPORTED, GPU_UUID_SIZE = 64, GPU_NAME_SIZE = 128 };
enum { GPU_MESSAGE_SIZE = 400 };

enum gpu_mode {
    GPU_WHOLE,      /* it can be given to a job */
    GPU_MIG,        /* it is partitioned, and CUDA cannot use it as one device */
    GPU_FAULTY,     /* it needs a reset, or reports no UUID by which it could be held */
    GPU_PROHIBITED, /* its compute mode admits no process */
};

struct gpu {
    char index[sizeof("2147483647")];
    char uuid[GPU_UUID_SIZE]; /* empty if it is not reported */
    char model[GPU_NAME_SIZE];
    enum gpu_mode mode;
    bool exclusive;      /* its compute mode admits only one process */
    int64_t utilization; /* in percent, or GPU_UNREPORTED */
    /* In MiB, or GPU_UNREPORTED. What the driver keeps for itself is neither used nor free. */
    int64_t total;
    int64_t used;
    int64_t free;
};

/* A compute process. Processes that only draw, such as an X server, are not listed. */
struct gpu_process {
    char uuid[GPU_UUID_SIZE]; /* of its GPU */
    int32_t pid;              /* 0 if it is not reported; in a container it may be the host's */
    char name[GPU_NAME_SIZE]; /* empty if it is not reported */
    int64_t used;             /* MiB, or GPU_UNREPORTED */
    bool draws;               /* it also draws; false until smi_read_types() */
};

/* All zeroes is an empty reading. */
struct gpu_reading {
    struct gpu *gpus; /* by index */
    uint32_t gpu_count;
    struct gpu_process *processes;
    uint32_t process_count;
    int64_t run_ms;                 /* each query adds the time for which nvidia-smi ran */
    char lost[GPU_MESSAGE_SIZE];    /* a message if a GPU is lost; `gpus` then has the others */
    char failure[GPU_MESSAGE_SIZE]; /* a message on the last query that has failed */
};

void reading_free(struct gpu_reading *reading);

/* Whether a text has the form of a GPU's UUID. */
bool reading_is_uuid(const char *text);
/* The GPU with exactly this UUID, or NULL. */
const struct gpu *reading_find_uuid(const struct gpu_reading *reading, const char *uuid);
/* The GPU with this index, UUID or start of a UUID. NULL if there is not exactly one. */
const struct gpu *reading_find(const struct gpu_reading *reading, const char *text);
/* The indexes of all the GPUs, joined by commas, as a string to free(). */
char *reading_indexes(const struct gpu_reading *reading);
/* The GPU's first process if `previous` is NULL, and otherwise its next. NULL after the last. */
const struct gpu_process *reading_next_process(const struct gpu_reading *reading,
                                               const struct gpu *gpu,
                                               const struct gpu_process *previous);

/*
 * Returns what CUDA_VISIBLE_DEVICES must be for these indexes, joined by commas, as a string to
 * free(). CUDA may not count a GPU that is lost, faulty or in MIG mode. So if there is one before
 * any of these, an index could lead to another holder's GPU, and the result has UUIDs instead.
 */
char *reading_spell_for_cuda(const struct gpu_reading *reading, const char *indexes);

#endif
