#include "os/stopped.h"

#include <signal.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "os/procfs.h"
#include "os/self.h"
#include "os/wait.h"

enum { WAKE_MS = 250, STOP_MS = 3000, STACK_SIZE = 256 * 1024 };

bool gn_process_stopped(int32_t pid, uint64_t pid_ns)
{
    struct procfs_stat stat;
    struct self self;

    return pid > 0 && gn_self(&self) == 0 && self.pid_ns == pid_ns &&
           gn_procfs_stat(pid, &stat) == 0 && (stat.state == 'T' || stat.state == 't') &&
           gn_procfs_ours();
}

static void *detect(void *context)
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
    return NULL;
}

void gn_stop_detector_begin(struct stop_detector *detector, uint64_t pid_ns)
{
    pthread_attr_t attributes;
    sigset_t all;
    sigset_t previous;

    *detector = (struct stop_detector){.watched = (int32_t)syscall(SYS_gettid), .pid_ns = pid_ns};
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_SIZE);
    /* The thread inherits the mask, and so never takes a signal that is meant for the program. */
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &previous);
    detector->running = pthread_create(&detector->thread, &attributes, detect, detector) == 0;
    pthread_sigmask(SIG_SETMASK, &previous, NULL);
    pthread_attr_destroy(&attributes);
    while (detector->running && detector->begun == 0)
        gn_futex_wait(&detector->begun, WAKE_MS);
}

bool gn_stop_detector_end(struct stop_detector *detector)
{
    if (!detector->running)
        return false;
    detector->ended = 1;
    gn_futex_wake(&detector->ended);
    pthread_join(detector->thread, NULL);
    detector->running = false;
    return detector->noticed;
}
