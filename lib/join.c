#include "join.h"

#include "os/self.h"
#include "pool/notify.h"
#include "protocol/sweep.h"

/* A pool this small is swept at every open. That is cheap, and quicker than the daemon. */
enum { SMALL_WINDOW = 64 };

/* Wakes the waiters if a sweep has freed anything, and returns the sweep's result. */
static int after_sweep(struct segment *segment, int swept)
{
    if (swept > 0)
        gn_queue_advance(segment);
    return swept;
}

static int join(struct handle *h, int lock_fd, const struct self *self)
{
    int result = gn_handle_join(h, lock_fd, self->pid, self->pid_ns);

    /* There is no vacant record, or no memory for more. Dead processes may be taking them up. */
    if (result == -EAGAIN || result == -ENOSPC) {
        result = after_sweep(&h->segment, gn_sweep_all(&h->segment));
        if (result >= 0)
            result = gn_handle_join(h, lock_fd, self->pid, self->pid_ns);
    }
    return result;
}

int gn_join_first(struct handle *h, int lock_fd)
{
    struct segment *segment = &h->segment;
    struct self self;
    int result = gn_self(&self);

    if (result == 0 &&
        (gn_view_window(&segment->view) <= SMALL_WINDOW || !gn_notify_answered(segment)))
        result = after_sweep(segment, gn_sweep_some(segment, self.pid_ns));
    return result < 0 ? result : join(h, lock_fd, &self);
}

int gn_join_another(struct handle *h, int lock_fd, struct record_ref *ref)
{
    /* In a copy, since another thread may be reading h->me to cancel a wait. */
    struct handle joiner = *h;
    struct self self;
    int result = gn_self(&self);

    if (result == 0)
        result = join(&joiner, lock_fd, &self);
    h->segment = joiner.segment;
    h->random = joiner.random;
    *ref = joiner.me;
    return result;
}
