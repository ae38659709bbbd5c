/*
 * The queue of those who wait for a name below a cap.
 *
 * It is no list, which a crash could tear: a waiter is a record with a cap and
 * a ticket. And it hands nothing over. It says who should look, and which open
 * doors a latecomer must leave alone; the splitter still decides.
 *
 * No wake-up is lost. A waiter clears `called` and then reads the doors; an
 * opener opens a door and then sets `called`, the word that the waiter sleeps
 * on. Two openers may call the same waiter, so whoever leaves the queue calls
 * the next.
 *
 * A waiter that is called and does not come is dead or stopped, and is not
 * asleep on its futex. So the caller goes on down the queue until it has woken
 * one sleeper. That one sweeps the dead and, after a second, passes the stopped.
 */
#ifndef GETNAME_QUEUE_H
#define GETNAME_QUEUE_H

#include "network/view.h"

enum { QUEUE_PATIENCE_MS = 1000 };

/* The ticket of one who has none, and so comes after everybody. */
#define TICKET_LAST UINT64_MAX

struct waiter {
    struct record *record;
    uint64_t ticket;
};

struct queue_survey {
    uint32_t ahead; /* waiters before the given ticket */
    uint32_t cap;   /* the highest cap of all */
};

/* False only if nobody waits. */
static inline bool gn_queue_busy(const struct view *view)
{
    return shared_load(&view->header->tickets) != shared_load(&view->header->quiet);
}

/* Returns the ticket. */
uint64_t gn_queue_join(const struct view *view, const struct tenant *me, uint32_t cap);
/* Must come before each look at the doors that a sleep may follow. */
void gn_queue_look(const struct tenant *me);
void gn_queue_leave(const struct view *view, const struct tenant *me);

/*
 * Steps `waiter`, from ticket 0, to the next in line before the ticket `before`
 * that has a claim on door s. False at the end of the line.
 */
bool gn_queue_next(const struct view *view, uint32_t s, uint64_t before, struct waiter *waiter);
/* Calls a waiter, unless that has been done. */
void gn_queue_remind(const struct waiter *waiter);
/* Calls the first in line for door s. False if nobody has a claim on it. */
bool gn_queue_wake(const struct view *view, uint32_t s);
/* Calls the first in line for the lowest open door. False if there is none. */
bool gn_queue_wake_lowest(const struct view *view);
/* Makes sure that the queue moves on after somebody has gone from it. */
void gn_queue_advance(const struct view *view);
struct queue_survey gn_queue_survey(const struct view *view, uint64_t ticket);

#endif
