/*
 * The queue: in which order waiters are served, and who wakes them.
 *
 * A waiter is a handle that has drawn a ticket. It wants one or more values out of a set,
 * such as a list, and for each value a name below its limit. Each name is guarded by a
 * splitter, whose door is closed while the name is held. A check is a test that a value must
 * pass before the caller keeps it (check.h). docs/design.md lists the other words.
 *
 * The rule
 *
 * Go through the waiters in ticket order. A later caller may take only what they leave.
 *
 *   1. A waiter that can be served reserves the first values and names that would serve it.
 *      (With getname_request_set_key(), it may then take other free ones instead.)
 *   2. A waiter that cannot be served yet reserves the free values that it could use, and
 *      names for them. No later caller may take or share any other value of its set either.
 *   3. A waiter reserves no value that its check has refused, and nothing at all while
 *      it could not be served even if every holder left. But a waiter for several values
 *      treats a recent refusal (recheck.h) as a value that has yet to come free. So does
 *      any waiter whose check says that the value will pass once its holders have left.
 *
 * So whatever the first waiter lacks can only come free, and is then kept for it. No waiter
 * starves, provided that holders finish and that it is not passed without end by callers of a
 * higher priority. order.h says where a waiter joins the queue, and nested.h has the only case in
 * which it then moves ahead. getname_acquire() in a pool with no ceiling ignores the queue.
 *
 * No name is ever transferred. Reservations are not stored: every process works them out in
 * the same way, which is called a scan (scan.h), and a woken waiter must still win its names at
 * the splitters. A waiter holds no name while it sleeps, even if it wants several. So waiters
 * cannot deadlock, and a waiter's death leaves nothing to give back.
 *
 * Waking
 *
 * A process that frees a name, leaves the queue or changes its want scans the queue, and
 * wakes the waiters that can now be served. To wake a waiter is to store the time in its
 * `woken_at` word, which is the futex that it sleeps on. No wake-up is lost: a waiter
 * clears `woken_at` and then scans, and a releaser opens the door and then scans. So the
 * waiter sees the open door, or the releaser sees the waiter and sets the word.
 *
 * Waiters that do not answer
 *
 * A waiter may be stopped or dead. If it has not scanned within one second of being woken,
 * every scan skips it, until it does scan. A waker also wakes the waiters that have reserved
 * only part of their request, so that this timeout starts for them too.
 *
 * The kernel tells the waker whether the waiter was asleep. If it was not, the waker frees its
 * record if it is dead. Unless the waiter is running a check, the waker also wakes the next
 * waiter that could use the same names, which then scans every 100 ms until the timeout ends.
 * A waiter that is stopped just after its wake-up is noticed by the periodic sweep (wait.h).
 */
#ifndef GETNAME_PROTOCOL_QUEUE_H
#define GETNAME_PROTOCOL_QUEUE_H

#include "protocol/summary.h"

/* A handle's membership of the queue. */
struct membership {
    bool queued;
    uint64_t ticket;   /* the handle's, or the one to join with; 0 to join at the back */
    uint32_t standing; /* as it was written: open (shm/standing.h) */
    uint8_t serial;    /* of the last standing */
    bool knows_user;
    uint32_t user; /* gn_self_user() */
    struct summary_state summary;
};

/* The ticket with which the handle should join now (order.h), or 0 for the back of the queue. */
uint64_t gn_queue_place(const struct view *view, const struct want *want,
                        struct membership *member);

/* Joins at the back, or with member->ticket if that is not 0. */
void gn_queue_join(struct segment *segment, const struct record_ref *me, const struct want *want,
                   struct membership *member);
/* Writes a waiter's summary again if it has changed. The record's flags stay as they are. */
bool gn_queue_publish(const struct segment *segment, const struct record_ref *me,
                      const struct want *want, struct membership *member);
/* Also sets the flags, and wakes the waiters that can now be served. No name may be held. */
void gn_queue_update(struct segment *segment, const struct record_ref *me, const struct want *want,
                     struct membership *member);
/* Gives a waiter an earlier ticket. */
void gn_queue_move(struct segment *segment, const struct record_ref *me, uint64_t ticket,
                   struct membership *member);
/* Must come before each scan after which the waiter may sleep. */
void gn_queue_before_scan(const struct record_ref *me);
void gn_queue_leave(struct segment *segment, const struct record_ref *me,
                    struct membership *member);

/* Whether another process has cancelled the wait of a handle that is in the queue. */
bool gn_queue_cancelled(const struct view *view, const struct record_ref *me,
                        const struct membership *member);
/* Prevents the wait from being cancelled. Returns false if it has been cancelled already. */
bool gn_queue_close(const struct view *view, const struct record_ref *me,
                    const struct membership *member);
/* Must follow a change of a waiter's generation (check.h). */
void gn_queue_renew(const struct view *view, const struct record_ref *me, const struct want *want,
                    struct membership *member);

/* The turn of a handle that has this ticket, or that would join at the back if the ticket is 0. */
static inline struct turn gn_queue_turn(const struct record_ref *me, uint64_t ticket)
{
    return ticket != 0 ? (struct turn){ticket, me->index} : TURN_LAST;
}

/* How many waiters come before a turn. It reads every record. */
uint32_t gn_queue_position(const struct view *view, struct turn turn);
/*
 * The same, up to a small number, so that it reads only the front of a long queue. It leaves out
 * the waiters that are in a check, and so cannot sweep.
 */
uint32_t gn_queue_count_before(const struct view *view, struct turn turn, uint32_t enough);
/* The highest max of any waiter; UINT32_MAX if any has a want summary, and 0 if nobody waits. */
uint32_t gn_queue_highest_max(const struct view *view);

/*
 * Wakes the waiters that can be served, after a release or a sweep may have freed something.
 * A full fence must lie between the release or sweep and this call.
 */
void gn_queue_advance(struct segment *segment);
/* The same for a process that may itself be a waiter, with the record `own`. */
void gn_queue_advance_from(struct segment *segment, uint32_t own);
/* Sweeps dead waiters at the front, so that a living waiter is first and watches the holders. */
void gn_queue_sweep_front(struct segment *segment, uint32_t own);
/* Makes one other waiter scan. */
void gn_queue_wake(struct segment *segment, uint32_t record);
/* Keeps the waiter with this record from sleeping until it has scanned again. */
void gn_queue_wake_self(struct record *record);
/* Wakes every waiter, after a change to the pool's settings and a full fence. */
void gn_queue_wake_all(struct segment *segment);

#endif
