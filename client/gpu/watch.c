#include "gpu/watch.h"

#include <stdlib.h>
#include <string.h>
#include <sysexits.h>

#include "gpu/usage.h"
#include "os/wait.h"
#include "output/report.h"

enum { PATIENCE_MINUTES = 5 };

static struct {
    const struct items *values;
    bool may_wait;
    bool patient;
    struct gpu *candidates; /* as they were when they were chosen */
    uint32_t candidate_count;

    struct gpu_reading reading;
    int64_t answered_at;   /* 0 if the latest reading ran out of time */
    int64_t failing_since; /* 0 unless the latest answer was a failure */
    char failure[GPU_MESSAGE_SIZE];
    bool loss_told;
} watch;

void watch_begin(const struct items *values, bool may_wait)
{
    watch.values = values;
    watch.may_wait = may_wait;
}

void watch_be_patient(void)
{
    watch.patient = watch.may_wait;
}

void watch_set_candidates(const struct items *uuids)
{
    watch.candidates = must_have(calloc(uuids->count, sizeof(*watch.candidates)));
    for (; watch.candidate_count < uuids->count; watch.candidate_count++)
        watch.candidates[watch.candidate_count] =
            *reading_find_uuid(&watch.reading, uuids->text[watch.candidate_count]);
}

static enum smi_result judge_loss(struct gpu_reading *reading)
{
    bool avoided = watch.values->count != 0;

    for (uint32_t i = 0; i < watch.values->count; i++)
        avoided = avoided && reading_find(reading, watch.values->text[i]) != NULL;
    if (!avoided) {
        char *others = reading_indexes(reading);

        smi_fail(reading, "%.250s; to use the others all the same, give --values %s", reading->lost,
                 others);
        free(others);
        return SMI_FAILED;
    }
    if (!watch.loss_told)
        report("warning: %s; going on, since only healthy GPUs are asked for, though the loss may "
               "have broken CUDA on them too",
               reading->lost);
    watch.loss_told = true;
    return SMI_OK;
}

static enum smi_result judge_candidates(struct gpu_reading *reading)
{
    for (uint32_t i = 0; i < watch.candidate_count; i++) {
        const struct gpu *candidate = &watch.candidates[i];
        const struct gpu *gpu = reading_find(reading, candidate->index);

        if (gpu != NULL && strcmp(gpu->uuid, candidate->uuid) == 0)
            continue;
        /* Nobody can tell whether --values meant the old GPU or the new one. */
        if (gpu != NULL && gpu->uuid[0] != '\0' && watch.values->count != 0)
            watch.patient = false;
        return smi_fail(reading, "GPU %s is lost, or the GPUs have been renumbered",
                        candidate->index);
    }
    return SMI_OK;
}

static bool needs_types(const struct gpu_reading *reading)
{
    for (uint32_t i = 0; i < watch.candidate_count; i++) {
        if (usage_depends_on_types(reading, reading_find_uuid(reading, watch.candidates[i].uuid)))
            return true;
    }
    return false;
}

static enum smi_result take_reading(struct gpu_reading *reading, enum watch_detail detail,
                                    int64_t deadline)
{
    enum smi_result result = smi_read_gpus(reading, deadline);

    if (result == SMI_OK && reading->lost[0] != '\0')
        result = judge_loss(reading);
    if (result == SMI_OK)
        result = judge_candidates(reading);
    if (result == SMI_OK && detail >= WATCH_PROCESSES)
        result = smi_read_processes(reading, deadline);
    if (result == SMI_OK && detail == WATCH_OUTSIDERS && needs_types(reading))
        result = smi_read_types(reading, deadline);
    return result;
}

static void note_failure(const char *failure)
{
    if (!watch.patient)
        fail(EX_UNAVAILABLE, "%s", failure);
    if (watch.failing_since == 0) {
        report("%s; still waiting, for up to %d minutes of such failures", failure,
               PATIENCE_MINUTES);
        watch.failing_since = gn_clock_ms();
    }
    if (gn_clock_ms() - watch.failing_since >= PATIENCE_MINUTES * INT64_C(60000))
        fail(EX_UNAVAILABLE, "giving up after %d minutes of failures: %s", PATIENCE_MINUTES,
             failure);
    memcpy(watch.failure, failure, sizeof(watch.failure));
}

enum smi_result watch_read(enum watch_detail detail, int64_t deadline)
{
    int64_t start = gn_clock_ms();

    watch.reading.run_ms = 0;

    enum smi_result result = take_reading(&watch.reading, detail, deadline);

    /* The clock is not read again, because getname may have been stopped while nvidia-smi ran. */
    watch.answered_at = result != SMI_OUT_OF_TIME ? start + watch.reading.run_ms : 0;
    if (result == SMI_FAILED)
        note_failure(watch.reading.failure);
    if (result == SMI_OK && watch.failing_since != 0) {
        report("nvidia-smi works again");
        watch.failing_since = 0;
    }
    return result;
}

const struct gpu_reading *watch_reading(void)
{
    return &watch.reading;
}

const char *watch_failure(void)
{
    return watch.failing_since != 0 ? watch.failure : NULL;
}

int64_t watch_age_ms(void)
{
    return watch.answered_at != 0 ? gn_clock_ms() - watch.answered_at : INT64_MAX;
}
