/*
 * A participant: the tenant of one record, and the holder of at most one name.
 *
 * Taking a name is a probe; if that loses, a few retries by rank; and if they
 * all lose, the paper's walk. Uniqueness is each splitter's own affair, so it
 * does not matter how a splitter was reached.
 *
 * Names are below B(2k), or B(k) if all only walk. Here k counts the names held
 * when no call was last in progress, and the acquires begun since. A probe
 * disturbs one splitter, as one more stopped participant would. So the link for
 * 2k, which stops any 2k, has room for k walks and k first probes.
 *
 * The retries never touch that link, however many they are. Each keeps below
 * twice the number of records that it saw in play, and so below 2k. The links
 * before the one for 2k take up that much: they are for 1, 2, 4, ... up to k or
 * more, the link for n has n splitters at least, and the link for 2 has three.
 * (Nobody loses a probe unless k >= 2.)
 */
#ifndef GETNAME_PARTICIPANT_H
#define GETNAME_PARTICIPANT_H

#include <errno.h>

#include "protocol/probe.h"
#include "protocol/queue.h"

struct participant {
    struct segment segment;
    struct tenant me;
    uint32_t random; /* the state of gn_participant_random(); any value will do */
};

/* Leases a vacant record through `lease_fd` and moves in; -EAGAIN if there is none. */
int gn_participant_join(struct participant *p, int lease_fd, int32_t pid, uint64_t pid_ns);
/* Moves out of the record, which must hold no name. The lease is dropped afterwards. */
void gn_participant_part(struct participant *p);
uint32_t gn_participant_random(struct participant *p);

/* The paper's algorithm. Returns the name; -EAGAIN off the end of the chain. */
int gn_participant_walk(struct participant *p);
/* What follows a lost probe: the retries, and then the walk. */
int gn_participant_seek(struct participant *p);

/* Makes it known that a door is open. One that is left closed is the last leaver's to announce. */
static inline void gn_participant_announce(struct segment *segment, uint32_t s)
{
    gn_probe_reveal(&segment->view, s);
    if (gn_queue_busy(&segment->view))
        gn_queue_advance(segment);
}

static inline enum outcome gn_participant_visit(struct participant *p, uint32_t s)
{
    const struct view *view = &p->segment.view;
    bool open = false;
    enum outcome outcome = gn_splitter_enter(gn_splitter_visit(view, p->me, s), &open);

    if (open)
        gn_participant_announce(&p->segment, s);
    return outcome;
}

/* Takes a name with no cap, in a bounded number of steps. */
static inline int gn_participant_acquire(struct participant *p)
{
    int s = gn_probe(&p->segment, &p->me, p->segment.view.capacity);

    if (s >= 0 && gn_participant_visit(p, (uint32_t)s) == STOP)
        return s;
    return s >= 0 || s == -EAGAIN ? gn_participant_seek(p) : s;
}

static inline void gn_participant_release(struct participant *p, uint32_t name)
{
    const struct view *view = &p->segment.view;
    bool open;

    gn_splitter_release(gn_splitter_visit(view, p->me, name), &open);
    if (open)
        gn_participant_announce(&p->segment, name);
}

#endif
