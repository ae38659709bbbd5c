/*
 * inotify on the loop. uv_fs_event would not do: it lacks IN_CLOSE_WRITE.
 * If the monitor could not start, its functions may still be called, and it reports no events.
 */
#ifndef GETNAME_DAEMON_MONITOR_H
#define GETNAME_DAEMON_MONITOR_H

#include <stdint.h>
#include <sys/inotify.h>
#include <uv.h>

struct monitor {
    void (*on_event)(void *owner, const struct inotify_event *event);
    void (*on_batch)(void *owner); /* after each run of events */
    void *owner;

    int fd;
    uv_poll_t poll;
    uv_timer_t pause;
};

/* The first three members must be set. */
int monitor_start(struct monitor *monitor, uv_loop_t *loop);
/* Returns the watch descriptor that the file's events will carry. */
int monitor_add(struct monitor *monitor, const char *path, uint32_t mask);
void monitor_remove(struct monitor *monitor, int wd);
void monitor_stop(struct monitor *monitor);

#endif
