/*
 * Setting the pool's holders beside a reading: who holds which GPU, and which processes are theirs.
 *
 * A process belongs to the job of the nearest holder of its GPU among itself and its ancestors.
 * That cannot be seen across PID namespaces, nor where a service such as Docker has started it.
 */
#ifndef GETNAME_CLIENT_GPU_HOLDERS_H
#define GETNAME_CLIENT_GPU_HOLDERS_H

#include "gpu/reading.h"
#include "options/options.h"
#include "output/listing.h"

struct gpu_holders {
    const struct gpu_reading *reading;
    struct listing pool;
    const struct gpu **gpus; /* the GPU of each of the pool's holders, or NULL */
};

/* Lists the pool of the options. Exits, with a message, if it cannot. */
struct gpu_holders holders_read(const struct options *options, const struct gpu_reading *reading);
void holders_free(struct gpu_holders *holders);

/* The sum of the parts that the GPU's holders have; 0 if it has no holder. */
int holders_parts(const struct gpu_holders *holders, const struct gpu *gpu);
/* The holder to whose job the process belongs, or NULL if none is known. */
const struct getname_entry *holders_of_process(const struct gpu_holders *holders,
                                               const struct gpu *gpu,
                                               const struct gpu_process *process);

/* How many MiB of a GPU one more job can count on. */
struct gpu_room {
    int64_t now;   /* what is free, less what others have reserved and have yet to use */
    int64_t alone; /* at most, once the holders have left */
};

/*
 * `whole` is the MiB that the pool divides, and `own` is what the caller has reserved. Memory that
 * cannot be traced to a holder counts as an outsider's, on top of that holder's part.
 */
struct gpu_room holders_room(const struct gpu_holders *holders, const struct gpu *gpu,
                             int64_t whole, int64_t own);

#endif
