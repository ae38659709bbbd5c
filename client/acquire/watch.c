#include "acquire/watch.h"

#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/eventfd.h>

#include "os/file.h"
#include "output/xalloc.h"

enum { RETEST_MS = 250 }; /* how often the process is tested on a kernel without pidfds */

struct watch {
    struct getname *handle;
    const struct process *process;
    int stop_fd; /* becomes readable when the thread is to end */
    pthread_t thread;
};

static void *cancel_on_exit(void *context)
{
    const struct watch *watch = context;
    struct sighting sighting = {0};

    while (gn_process_find(watch->process, &sighting) != PROCESS_DEAD) {
        struct pollfd events[] = {{.fd = watch->stop_fd, .events = POLLIN},
                                  {.fd = sighting.pidfd, .events = POLLIN}};

        poll(events, 2, sighting.pidfd >= 0 ? -1 : RETEST_MS);
        gn_file_close(&sighting.pidfd);
        if (events[0].revents != 0)
            return NULL;
    }
    getname_cancel(watch->handle);
    return NULL;
}

/* The thread blocks every signal, so that signals still interrupt the main thread. */
static bool start_thread(struct watch *watch)
{
    sigset_t all;
    sigset_t previous;

    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &previous);

    int error = pthread_create(&watch->thread, NULL, cancel_on_exit, watch);

    pthread_sigmask(SIG_SETMASK, &previous, NULL);
    return error == 0;
}

struct watch *watch_start(struct getname *handle, const struct process *process)
{
    if (process == NULL)
        return NULL;

    struct watch *watch = must_have(malloc(sizeof(*watch)));

    *watch =
        (struct watch){.handle = handle, .process = process, .stop_fd = eventfd(0, EFD_CLOEXEC)};
    if (watch->stop_fd >= 0 && start_thread(watch))
        return watch;
    gn_file_close(&watch->stop_fd);
    free(watch);
    return NULL;
}

void watch_stop(struct watch *watch)
{
    if (watch == NULL)
        return;
    eventfd_write(watch->stop_fd, 1);
    pthread_join(watch->thread, NULL);
    gn_file_close(&watch->stop_fd);
    free(watch);
}
