#include "gpu/reading.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "output/xalloc.h"
#include "util/items.h"
#include "util/prefix.h"

enum { BARE_UUID_LENGTH = 36 };

void reading_free(struct gpu_reading *reading)
{
    free(reading->gpus);
    free(reading->processes);
    *reading = (struct gpu_reading){0};
}

bool reading_is_uuid(const char *text)
{
    /* A Jetson's has no prefix. */
    return starts_with(text, "GPU-") || starts_with(text, "MIG-") ||
           (strlen(text) == BARE_UUID_LENGTH &&
            text[strspn(text, "0123456789abcdefABCDEF-")] == '\0');
}

const struct gpu *reading_find_uuid(const struct gpu_reading *reading, const char *uuid)
{
    for (uint32_t i = 0; uuid[0] != '\0' && i < reading->gpu_count; i++) {
        if (strcmp(reading->gpus[i].uuid, uuid) == 0)
            return &reading->gpus[i];
    }
    return NULL;
}

const struct gpu *reading_find(const struct gpu_reading *reading, const char *text)
{
    const struct gpu *found = NULL;
    size_t length = strlen(text);
    uint32_t matches = 0;

    for (uint32_t i = 0; i < reading->gpu_count; i++) {
        const struct gpu *gpu = &reading->gpus[i];

        if (strcmp(gpu->index, text) == 0)
            return gpu;
        if (length > strlen("GPU-") && strncasecmp(gpu->uuid, text, length) == 0) {
            found = gpu;
            matches++;
        }
    }
    return matches == 1 ? found : reading_find_uuid(reading, text);
}

char *reading_indexes(const struct gpu_reading *reading)
{
    struct strbuf list;

    strbuf_begin(&list);
    for (uint32_t i = 0; i < reading->gpu_count; i++)
        fprintf(list.out, "%s%s", i == 0 ? "" : ",", reading->gpus[i].index);
    return strbuf_end(&list);
}

const struct gpu_process *reading_next_process(const struct gpu_reading *reading,
                                               const struct gpu *gpu,
                                               const struct gpu_process *previous)
{
    size_t first = previous != NULL ? (size_t)(previous - reading->processes) + 1 : 0;

    for (size_t i = first; gpu->uuid[0] != '\0' && i < reading->process_count; i++) {
        if (strcmp(reading->processes[i].uuid, gpu->uuid) == 0)
            return &reading->processes[i];
    }
    return NULL;
}

static bool index_is_safe(const struct gpu_reading *reading, const struct gpu *gpu)
{
    for (const struct gpu *before = reading->gpus; before < gpu; before++) {
        if (before->mode == GPU_MIG || before->mode == GPU_FAULTY)
            return false;
    }
    /* A lost GPU leaves a gap among the indexes. */
    return reading->lost[0] == '\0' || strtol(gpu->index, NULL, 10) == gpu - reading->gpus;
}

char *reading_spell_for_cuda(const struct gpu_reading *reading, const char *indexes)
{
    struct items given = {0};
    struct strbuf uuids;
    bool safe = true;

    if (gn_items_parse(&given, indexes) < 0)
        must_have(NULL);
    strbuf_begin(&uuids);
    for (uint32_t i = 0; i < given.count; i++) {
        const struct gpu *gpu = reading_find(reading, given.text[i]);

        safe = safe && (gpu == NULL || index_is_safe(reading, gpu));
        fprintf(uuids.out, "%s%s", i == 0 ? "" : ",", gpu != NULL ? gpu->uuid : given.text[i]);
    }
    gn_items_free(&given);
    strbuf_end(&uuids);
    if (!safe)
        return uuids.text;
    free(uuids.text);
    return must_have(strdup(indexes));
}
