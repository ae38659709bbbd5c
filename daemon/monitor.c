#include "monitor.h"

#include <errno.h>
#include <stdalign.h>
#include <unistd.h>

#include "os/file.h"

/* Polling stops for PAUSE_MS after a batch, so that busy clients do not wake us at each event. */
enum { PAUSE_MS = 2, READS_PER_BATCH = 64 };

static void on_readable(uv_poll_t *poll, int status, int events);

static void on_pause_over(uv_timer_t *timer)
{
    struct monitor *monitor = timer->data;

    uv_poll_start(&monitor->poll, UV_READABLE, on_readable);
}

static void on_readable(uv_poll_t *poll, int status, int events)
{
    struct monitor *monitor = poll->data;
    alignas(struct inotify_event) char buffer[8192];
    ssize_t length;

    (void)status;
    (void)events;
    for (int reads = 0;
         reads < READS_PER_BATCH && (length = read(monitor->fd, buffer, sizeof(buffer))) > 0;
         reads++) {
        for (const char *next = buffer; next < buffer + length;) {
            const struct inotify_event *event = (const struct inotify_event *)next;

            monitor->on_event(monitor->owner, event);
            next += sizeof(*event) + event->len;
        }
    }
    monitor->on_batch(monitor->owner);
    uv_poll_stop(poll);
    uv_timer_start(&monitor->pause, on_pause_over, PAUSE_MS, 0);
}

int monitor_start(struct monitor *monitor, uv_loop_t *loop)
{
    monitor->fd = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
    if (monitor->fd < 0)
        return -errno;

    int error = uv_poll_init(loop, &monitor->poll, monitor->fd);

    if (error < 0) {
        gn_file_close(&monitor->fd);
        return error;
    }
    uv_timer_init(loop, &monitor->pause);
    monitor->poll.data = monitor;
    monitor->pause.data = monitor;
    return uv_poll_start(&monitor->poll, UV_READABLE, on_readable);
}

int monitor_add(struct monitor *monitor, const char *path, uint32_t mask)
{
    int wd = inotify_add_watch(monitor->fd, path, mask);

    return wd < 0 ? -errno : wd;
}

void monitor_remove(struct monitor *monitor, int wd)
{
    if (wd >= 0)
        inotify_rm_watch(monitor->fd, wd);
}

void monitor_stop(struct monitor *monitor)
{
    if (monitor->fd < 0)
        return;
    uv_close((uv_handle_t *)&monitor->poll, NULL);
    uv_close((uv_handle_t *)&monitor->pause, NULL);
    gn_file_close(&monitor->fd);
}
