/*
 * The order of the queue: which ticket a waiter gets.
 *
 * The ticket carries the whole order. So the rule of the queue (queue.h) knows nothing of users or
 * priorities, and programs of all releases agree on who is first. Most waiters draw the next
 * ticket from the header, and so join at the back. Draws leave wide gaps. A waiter that belongs
 * further forward takes a ticket in a gap, directly behind the last waiter that it must follow:
 *
 *   - It follows all waiters of a higher priority.
 *   - Of its own priority it follows all, unless the pool has ORDER_USERS. A user's nth waiter
 *     then follows only the first n waiters of each user. Holders are not counted, so a user's
 *     first waiter is never passed at its priority.
 *
 * A waiter of an old release has normal priority, but has joined at the back. If it is behind a
 * waiter of low priority, it counts as low itself. Otherwise newcomers of normal priority would
 * have to follow it, and so would join behind the waiter of low priority too.
 *
 * A gap has room for hundreds of waiters in a row, or thousands in a pool that has no old
 * programs. When it is full, the next waiter takes the next gap, and so lets one more go first.
 */
#ifndef GETNAME_PROTOCOL_ORDER_H
#define GETNAME_PROTOCOL_ORDER_H

#include "shm/standing.h"

/* Draws the ticket for the back of the queue. The draw also makes the queue busy (iterator.h). */
uint64_t gn_order_draw(const struct view *view);
/* Whether a newcomer might belong anywhere but at the back. It reads only the header. */
bool gn_order_matters(const struct view *view, enum priority priority);
/* The ticket for a newcomer, or 0 if it belongs at the back. It reads every record. */
uint64_t gn_order_place(const struct view *view, enum priority priority, uint32_t user);
/* A ticket directly before this one, even if the gap is full; 0 if there is none (nested.h). */
uint64_t gn_order_before(const struct view *view, uint64_t ticket);

#endif
