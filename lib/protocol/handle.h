/*
 * The core of a handle, which is one open use of a pool. The paper calls it a participant.
 * It owns one record, and a record holds at most one name. A request for several names uses
 * extra records (want.h).
 *
 * Taking a name with no limit has up to three steps:
 *
 * 1. Probe for the lowest open door, and enter that splitter.
 * 2. If another caller wins there, retry a few times at the door given by our rank among
 *    the losers (see probe.h).
 * 3. If every retry loses, walk the chain of splitters as in the paper.
 *
 * Each splitter on its own ensures that its name has one holder, so uniqueness does not
 * depend on how the splitter was reached.
 *
 * How large a name can be. The network is a chain of links, which are sized for 1, 2, 4, ...
 * participants. The link for n stops, and so gives a name to, each of up to n that enter it.
 *
 * Let B(n) be the number of splitters up to the end of the link
 * for n participants. Let k be the number of names held when no call was last in progress,
 * plus the acquires begun since. Names are below B(2k), or below B(k) if every caller only
 * walks. The reason is that a probe disturbs one splitter, just as one more stopped
 * participant would. The link for 2k stops any 2k participants, so it has room for k walks
 * and k first probes.
 *
 * The retries never touch that link, however many there are. Each stays below twice the
 * number of records that it saw holding or seeking a name, and so below 2k. The earlier
 * links have at least 2k splitters in all: they are for 1, 2, 4, ... participants, up to k
 * or more; the link for n has at least n splitters; and the link for 2 has three. (No
 * probe loses unless k >= 2.)
 */
#ifndef GETNAME_PROTOCOL_HANDLE_H
#define GETNAME_PROTOCOL_HANDLE_H

#include <errno.h>

#include "protocol/probe.h"
#include "protocol/queue.h"

struct handle {
    struct segment segment;
    struct record_ref me;
    uint32_t random; /* the state of gn_handle_random(); any value will do */
};

/* Locks a vacant record through `lock_fd` and makes it the handle's; -EAGAIN if none is vacant. */
int gn_handle_join(struct handle *h, int lock_fd, int32_t pid, uint64_t pid_ns);
/* Marks the record vacant. It must hold no name. The caller drops the record lock afterwards. */
void gn_handle_vacate(struct handle *h);
/* Returns 16 pseudo-random bits, for spreading callers apart. */
uint32_t gn_handle_random(struct handle *h);

/* The paper's algorithm. Returns the name, or -EAGAIN if the walk runs off the end of the chain. */
int gn_handle_walk(struct handle *h);
/* Steps 2 and 3 above, for a caller whose probe lost. Returns the name or an error. */
int gn_handle_seek(struct handle *h);

/*
 * Tells probes and waiters that a door is open. A caller that leaves a splitter with its
 * door still closed does not call this: the last caller to leave the splitter does.
 */
static inline void gn_handle_announce(struct segment *segment, uint32_t name)
{
    gn_probe_reveal(&segment->view, name);
    if (gn_queue_busy(&segment->view))
        gn_queue_advance(segment);
}

/* Enters one splitter. If the outcome is STOP, the handle now holds that name. */
static inline enum outcome gn_handle_visit(struct handle *h, uint32_t name)
{
    const struct view *view = &h->segment.view;
    bool open = false;
    enum outcome outcome = gn_splitter_enter(gn_splitter_visit(view, h->me, name), &open);

    if (open)
        gn_handle_announce(&h->segment, name);
    return outcome;
}

/* Takes a name with no limit, in a bounded number of steps. Returns the name or an error. */
static inline int gn_handle_acquire(struct handle *h)
{
    int name = gn_probe(&h->segment, &h->me, h->segment.view.capacity);

    if (name >= 0 && gn_handle_visit(h, (uint32_t)name) == STOP)
        return name;
    return name >= 0 || name == -EAGAIN ? gn_handle_seek(h) : name;
}

static inline void gn_handle_release(struct handle *h, uint32_t name)
{
    const struct view *view = &h->segment.view;
    bool open;

    gn_splitter_release(gn_splitter_visit(view, h->me, name), &open);
    if (open)
        gn_handle_announce(&h->segment, name);
}

#endif
