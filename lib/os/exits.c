#include "os/exits.h"

#include <errno.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <sys/resource.h>

#include "os/file.h"
#include "os/wait.h"

bool gn_exits_add(struct exits *exits, int pidfd)
{
    struct rlimit limit;

    pidfd = gn_file_lift(pidfd);
    if (pidfd < 0)
        return true;
    /* The kernel gives the lowest free descriptor, so a high number means that few are left. */
    if (getrlimit(RLIMIT_NOFILE, &limit) < 0 || (rlim_t)pidfd >= limit.rlim_cur / 2) {
        gn_file_close(&pidfd);
        return false;
    }
    exits->pidfds[exits->count++] = pidfd;
    return exits->count < EXITS_MAX;
}

static void poll_for_exits(void *context)
{
    struct exits *exits = context;
    struct pollfd events[1 + EXITS_MAX] = {{.fd = exits->stop_fd, .events = POLLIN}};

    for (uint32_t i = 0; i < exits->count; i++)
        events[1 + i] = (struct pollfd){.fd = exits->pidfds[i], .events = POLLIN};
    for (nfds_t left = exits->count; left > 0;) {
        int ready = poll(events, 1 + left, -1);

        /* libc interrupts every thread for calls such as setuid(), whatever its mask. */
        if (ready < 0 && errno == EINTR)
            continue;
        if (ready < 0 || events[0].revents != 0)
            return;
        atomic_store(&exits->noticed, true);
        gn_futex_wake(exits->futex);
        for (nfds_t i = left; i > 0; i--) {
            if (events[i].revents != 0)
                events[i] = events[left--];
        }
    }
}

void gn_exits_start(struct exits *exits, _Atomic uint32_t *futex)
{
    exits->futex = futex;
    exits->stop_fd = exits->count != 0 ? gn_file_lift(eventfd(0, EFD_CLOEXEC)) : -1;
    if (exits->stop_fd < 0 || !gn_thread_start(&exits->thread, poll_for_exits, exits)) {
        gn_file_close(&exits->stop_fd);
        gn_exits_stop(exits);
    }
}

void gn_exits_stop(struct exits *exits)
{
    if (exits->thread.running) {
        eventfd_write(exits->stop_fd, 1);
        gn_thread_join(&exits->thread);
        gn_file_close(&exits->stop_fd);
    }
    while (exits->count > 0)
        gn_file_close(&exits->pidfds[--exits->count]);
}
