#include "join.h"

#include "os/self.h"
#include "pool/doorbell.h"
#include "protocol/sweep.h"

/* So small a pool is swept at every open: that is cheap, and beats even the daemon. */
enum { SMALL_WINDOW = 64 };

static int tell_queue(struct segment *segment, int swept)
{
    if (swept > 0)
        gn_queue_advance(segment);
    return swept;
}

static int join(struct participant *p, int lease_fd, bool sweep)
{
    struct segment *segment = &p->segment;
    struct self self;
    int result = gn_self(&self);

    if (result == 0 && sweep)
        result = tell_queue(segment, gn_sweep_some(segment, self.pid_ns));
    if (result >= 0)
        result = gn_participant_join(p, lease_fd, self.pid, self.pid_ns);
    /* Out of records, or of memory for more: the dead may be in the way. */
    if (result == -EAGAIN || result == -ENOSPC) {
        result = tell_queue(segment, gn_sweep_all(segment));
        if (result >= 0)
            result = gn_participant_join(p, lease_fd, self.pid, self.pid_ns);
    }
    return result;
}

int gn_join_first(struct participant *p, int lease_fd)
{
    return join(p, lease_fd,
                gn_view_window(&p->segment.view) <= SMALL_WINDOW ||
                    !gn_doorbell_answered(&p->segment));
}

int gn_join_another(struct participant *p, int lease_fd, struct tenant *tenant)
{
    /* In a copy, since another thread may be reading p->me, to cancel a wait. */
    struct participant joiner = *p;
    int result = join(&joiner, lease_fd, false);

    p->segment = joiner.segment;
    p->random = joiner.random;
    *tenant = joiner.me;
    return result;
}
