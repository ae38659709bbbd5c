#include "gpu/usage.h"

#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>

#include "output/show.h"

enum { MIB_PER_GIB = 1024, IDLE_MIB_MAX = MIB_PER_GIB };

bool usage_busy(const struct gpu_reading *reading, const struct gpu *gpu)
{
    /* In a container the processes of others are hidden, and only the memory shows them. */
    return usage_next_process(reading, gpu, NULL) != NULL || gpu->used > IDLE_MIB_MAX;
}

bool usage_has_room(const struct gpu_reading *reading, const struct gpu *gpu, int64_t mib)
{
    if (gpu->free == GPU_UNREPORTED)
        return mib == 0 || !usage_busy(reading, gpu);
    return gpu->free >= mib;
}

const struct gpu_process *usage_next_process(const struct gpu_reading *reading,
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

bool usage_owner(const struct gpu_process *process, uid_t *uid)
{
    char path[sizeof("/proc/-2147483648")];
    struct stat status;

    snprintf(path, sizeof(path), "/proc/%" PRId32, process->pid);
    /* If nvidia-smi found no name, the PID is probably of another namespace. */
    if (process->name[0] == '\0' || stat(path, &status) < 0)
        return false;
    *uid = status.st_uid;
    return true;
}

void usage_print_size(FILE *out, int64_t mib)
{
    if (mib < MIB_PER_GIB)
        fprintf(out, "%" PRId64 "M", mib);
    else if (mib % MIB_PER_GIB == 0)
        fprintf(out, "%" PRId64 "G", mib / MIB_PER_GIB);
    else
        fprintf(out, "%.1fG", (double)mib / MIB_PER_GIB);
}

static void print_process(FILE *out, const struct gpu_process *process)
{
    uid_t uid;

    if (process->pid != 0)
        fprintf(out, "PID %" PRId32, process->pid);
    else
        fputs("a process", out);
    if (usage_owner(process, &uid))
        fprintf(out, " of %s", show_user(uid));
    if (process->name[0] != '\0')
        fprintf(out, ", %s", show_brief(process->name).text);
}

void usage_print(FILE *out, const struct gpu_reading *reading, const struct gpu *gpu)
{
    const struct gpu_process *process = usage_next_process(reading, gpu, NULL);
    int others = 0;

    if (process != NULL)
        print_process(out, process);
    else
        fputs("no process is in sight", out);
    while (process != NULL && (process = usage_next_process(reading, gpu, process)) != NULL)
        others++;
    if (others != 0)
        fprintf(out, ", and %d more", others);
    if (gpu->used != GPU_UNREPORTED) {
        fputs("; ", out);
        usage_print_size(out, gpu->used);
        fputs(" in use", out);
    }
}
