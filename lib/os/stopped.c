#include "os/stopped.h"

#include <sys/syscall.h>
#include <unistd.h>

#include "os/procfs.h"
#include "os/self.h"
#include "os/wait.h"

enum { WAKE_MS = 250, STOP_MS = 3000 };

bool gn_process_stopped(int32_t pid, uint64_t pid_ns)
{
    struct procfs_stat stat;
    struct self self;

    return pid > 0 && gn_self(&self) == 0 && self.pid_ns == pid_ns &&
           gn_procfs_stat(pid, &stat) == 0 && (stat.state == 'T' || stat.state == 't') &&
           gn_procfs_ours();
}

static void detect(void *context)
{
    struct stop_detector *detector = context;
    int64_t before = gn_boot_ms();

    detector->begun = 1;
    gn_futex_wake(&detector->begun);
    for (bool last = false; !last && !detector->noticed;) {
        gn_futex_wait(&detector->ended, WAKE_MS);
        last = detector->ended != 0;

        int64_t now = gn_boot_ms();

        detector->noticed = now - before >= STOP_MS;
        /* A debugger may hold up the one thread alone. */
        if (last || !gn_process_stopped(detector->watched, detector->pid_ns))
            before = now;
    }
}

void gn_stop_detector_begin(struct stop_detector *detector, uint64_t pid_ns)
{
    *detector = (struct stop_detector){.watched = (int32_t)syscall(SYS_gettid), .pid_ns = pid_ns};
    gn_thread_start(&detector->thread, detect, detector);
    while (detector->thread.running && detector->begun == 0)
        gn_futex_wait(&detector->begun, WAKE_MS);
}

bool gn_stop_detector_end(struct stop_detector *detector)
{
    if (!detector->thread.running)
        return false;
    detector->ended = 1;
    gn_futex_wake(&detector->ended);
    gn_thread_join(&detector->thread);
    return detector->noticed;
}
