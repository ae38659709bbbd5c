#include "gpu/holders.h"

#include <stdlib.h>

#include "common/scope.h"
#include "gpu/usage.h"
#include "output/report.h"
#include "owner/ancestor.h"

struct gpu_holders holders_read(const struct options *options, const struct gpu_reading *reading)
{
    const struct address *address = &options->address;
    struct getname_list *list;
    int error = getname_list_open(&list, address->pool, scope_flags(&address->scope));

    if (error < 0)
        exit(report_pool_error(address, error));

    struct gpu_holders holders = {.reading = reading, .pool = listing_read(list)};

    holders.gpus = must_have(calloc(holders.pool.holders + 1, sizeof(const struct gpu *)));
    for (uint32_t i = 0; i < holders.pool.holders; i++)
        holders.gpus[i] = reading_find_uuid(reading, getname_entry_value(holders.pool.entries[i]));
    return holders;
}

void holders_free(struct gpu_holders *holders)
{
    free(holders->gpus);
    listing_close(&holders->pool);
}

int holders_parts(const struct gpu_holders *holders, const struct gpu *gpu)
{
    int parts = 0;

    for (uint32_t i = 0; i < holders->pool.holders && parts < GETNAME_WHOLE; i++)
        parts += holders->gpus[i] == gpu ? getname_entry_part(holders->pool.entries[i]) : 0;
    return parts < GETNAME_WHOLE ? parts : GETNAME_WHOLE;
}

const struct getname_entry *holders_of_process(const struct gpu_holders *holders,
                                               const struct gpu *gpu,
                                               const struct gpu_process *process)
{
    /* If nvidia-smi found no name, the PID is probably of another namespace. */
    for (int32_t pid = process->name[0] != '\0' ? process->pid : 0; pid > 0;
         pid = ancestor_above(pid)) {
        for (uint32_t i = 0; i < holders->pool.holders; i++) {
            const struct getname_entry *holder = holders->pool.entries[i];

            /* PID 1 is everybody's ancestor, so what others have given it is for no job. */
            if (holders->gpus[i] == gpu && getname_entry_pid(holder) == pid &&
                (pid != 1 || getname_entry_role(holder) != GETNAME_AS_OTHER))
                return holder;
        }
    }
    return NULL;
}

static int64_t least(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

/* The MiB that a process has reserved of the GPU, under however many names. */
static int64_t reserved_by(const struct gpu_holders *holders, const struct gpu *gpu, pid_t pid,
                           int64_t whole)
{
    int64_t mib = 0;

    for (uint32_t i = 0; i < holders->pool.holders; i++) {
        const struct getname_entry *holder = holders->pool.entries[i];

        if (holders->gpus[i] == gpu && getname_entry_pid(holder) == pid)
            mib += usage_mib_of(getname_entry_part(holder), whole);
    }
    return mib;
}

/* The MiB that the job of one holder uses on the GPU. */
static int64_t used_by(const struct gpu_holders *holders, const struct gpu *gpu,
                       const struct getname_entry *const *owners,
                       const struct getname_entry *holder)
{
    const struct gpu_reading *reading = holders->reading;
    int64_t mib = 0;

    for (const struct gpu_process *process = NULL;
         (process = reading_next_process(reading, gpu, process)) != NULL;)
        mib +=
            owners[process - reading->processes] == holder && process->used > 0 ? process->used : 0;
    return mib;
}

struct gpu_room holders_room(const struct gpu_holders *holders, const struct gpu *gpu,
                             int64_t whole, int64_t own)
{
    const struct gpu_reading *reading = holders->reading;
    const struct getname_entry **owners =
        must_have(calloc(reading->process_count + 1, sizeof(void *)));
    /* This includes callers that are still checking, so that no two count on the same memory. */
    int64_t unused = usage_mib_of(getname_list_parts(holders->pool.list, gpu->uuid), whole) - own;
    int64_t by_jobs = 0;

    for (const struct gpu_process *process = NULL;
         (process = reading_next_process(reading, gpu, process)) != NULL;)
        owners[process - reading->processes] = holders_of_process(holders, gpu, process);
    for (uint32_t i = 0; i < holders->pool.holders; i++) {
        const struct getname_entry *holder = holders->pool.entries[i];
        int64_t used = used_by(holders, gpu, owners, holder);

        by_jobs += used;
        if (used != 0)
            unused -= least(used, reserved_by(holders, gpu, getname_entry_pid(holder), whole));
    }

    /* This is negative if a job has allocated between the two queries. */
    int64_t unlisted = gpu->used - by_jobs - used_by(holders, gpu, owners, NULL);
    int64_t free_now = gpu->free + least(unlisted, 0);

    free(owners);
    unused = unused > 0 ? unused : 0;
    /* Memory that no listed process uses may belong to holders in another PID namespace. */
    return (struct gpu_room){free_now - unused, gpu->free + by_jobs + least(unlisted, unused)};
}
