/*
 * The reading on which a request for GPUs rests, and how the request outlives a failing nvidia-smi.
 *
 * A failure never makes a GPU look free. It ends the program with status 69, unless the caller is
 * patient: it may wait, and it has waited already or has found holders in the pool. A patient
 * caller says so once, and ends only after five minutes of nothing but failures.
 *
 * A lost GPU is a failure too, since it may have broken the others. The exception is a caller whose
 * --values name only other GPUs. Inside a job, the job's GPUs stand in for missing --values.
 */
#ifndef GETNAME_CLIENT_GPU_WATCH_H
#define GETNAME_CLIENT_GPU_WATCH_H

#include "gpu/smi.h"
#include "util/items.h"

enum watch_detail {
    WATCH_GPUS,
    WATCH_PROCESSES, /* as well */
    WATCH_OUTSIDERS, /* and as much more as usage_busy() needs */
};

/* `values` are those of --values, and must last. `may_wait` is false under --nonblock. */
void watch_begin(const struct items *values, bool may_wait);
/* Says that the caller has waited, or has found holders in the pool. */
void watch_be_patient(void);
/* From now on, a reading fails unless it has these GPUs under the same indexes as it has now. */
void watch_set_candidates(const struct items *uuids);

/* Takes a new reading. It returns SMI_FAILED only to a patient caller. */
enum smi_result watch_read(enum watch_detail detail, int64_t deadline);
/* The latest reading. It must not be relied on unless watch_read() has returned SMI_OK. */
const struct gpu_reading *watch_reading(void);
/* Why the latest reading has failed, or NULL if it has not. */
const char *watch_failure(void);
/* How many milliseconds ago nvidia-smi gave the latest answer; INT64_MAX if it gave none. */
int64_t watch_age_ms(void);

#endif
