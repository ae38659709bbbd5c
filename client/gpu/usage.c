#include "gpu/usage.h"

#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>

#include "getname.h"
#include "output/account.h"
#include "output/show.h"

enum {
    MIB_PER_GIB = 1024,
    IDLE_MIB_MAX = MIB_PER_GIB,
    /* An idle MPS server has about 30. On older GPUs its clients' memory shows as its own. */
    IDLE_MPS_MIB_MAX = 128,
};

bool usage_is_resident(const struct gpu_process *process)
{
    if (process->draws)
        return process->used <= IDLE_MIB_MAX;
    return strcmp(basename(process->name), "nvidia-cuda-mps-server") == 0 &&
           process->used <= IDLE_MPS_MIB_MAX;
}

bool usage_busy(const struct gpu_reading *reading, const struct gpu *gpu)
{
    const struct gpu_process *process = reading_next_process(reading, gpu, NULL);

    while (process != NULL && usage_is_resident(process))
        process = reading_next_process(reading, gpu, process);
    /* In a container the processes of others are hidden, and only the memory shows them. */
    return process != NULL || gpu->used > IDLE_MIB_MAX;
}

bool usage_depends_on_types(const struct gpu_reading *reading, const struct gpu *gpu)
{
    return gpu->used <= IDLE_MIB_MAX && usage_busy(reading, gpu);
}

int64_t usage_mib_of(int64_t part, int64_t whole)
{
    return (part * whole + GETNAME_WHOLE - 1) / GETNAME_WHOLE;
}

int usage_part_for(int64_t mib, int64_t whole)
{
    int64_t part = mib * GETNAME_WHOLE / whole;

    return part > 0 ? (int)part : 1;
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
        fprintf(out, "%" PRId64 ".%" PRId64 "G", mib / MIB_PER_GIB,
                mib % MIB_PER_GIB * 10 / MIB_PER_GIB);
}

static void print_process(FILE *out, const struct gpu_process *process)
{
    uid_t uid;

    if (process->pid != 0)
        fprintf(out, "PID %" PRId32, process->pid);
    else
        fputs("a process", out);
    if (usage_owner(process, &uid))
        fprintf(out, " of %s", account_name(uid));
    if (process->name[0] != '\0')
        fprintf(out, ", %s", show_brief(process->name).text);
}

static bool matters_more(const struct gpu_process *a, const struct gpu_process *b)
{
    if (usage_is_resident(a) != usage_is_resident(b))
        return usage_is_resident(b);
    return a->used > b->used;
}

void usage_print(FILE *out, const struct gpu_reading *reading, const struct gpu *gpu)
{
    const struct gpu_process *named = reading_next_process(reading, gpu, NULL);
    int others = 0;

    for (const struct gpu_process *process = named;
         process != NULL && (process = reading_next_process(reading, gpu, process)) != NULL;
         others++)
        named = matters_more(process, named) ? process : named;
    if (named != NULL)
        print_process(out, named);
    else
        fputs("no process is in sight", out);
    if (others != 0)
        fprintf(out, ", and %d more", others);
    if (gpu->used != GPU_UNREPORTED) {
        fputs("; ", out);
        usage_print_size(out, gpu->used);
        fputs(" in use", out);
    }
}
