#include "protocol/order.h"

#include <stdlib.h>

#include "protocol/iterator.h"

enum {
    /*
     * Draws are 2^40 apart at first. That halves after each 2^57, down to the 2^16 of release 1.2,
     * so a pool still has tickets for over 2^46 waits.
     */
    STEP_BITS_MOST = 40,
    STEP_BITS_LEAST = 16,
    HALVING_BITS = 57,
    /* A newcomer goes this fraction of the way into a gap, since most come behind it. */
    GAP_FRACTION = 128,
    /* Lower tickets are left to gn_order_before(), which must be able to pass any newcomer. */
    NEWCOMER_FLOOR = 256,
};

/* What the order needs to know of one waiter. */
struct queued {
    uint64_t ticket;
    uint32_t user;
    int8_t priority;
    bool old;
};

uint64_t gn_order_draw(const struct view *view)
{
    /* Relaxed: any step will do. */
    uint64_t halvings = shared_peek(&view->header->tickets) >> HALVING_BITS;
    uint64_t step =
        UINT64_C(1) << (halvings < STEP_BITS_MOST - STEP_BITS_LEAST ? STEP_BITS_MOST - halvings
                                                                    : STEP_BITS_LEAST);

    return shared_add(&view->header->tickets, step) + step;
}

static uint64_t most(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

/* If the gap is full, this is `after` itself. The records' indices then settle the tie. */
static uint64_t ticket_in_gap(uint64_t after, uint64_t before)
{
    /* At the front of the queue, this leaves room for later callers to go further forward still. */
    after = most(after, before / 2);
    return after + (before - after) / GAP_FRACTION + (before - after > 1);
}

uint64_t gn_order_before(const struct view *view, uint64_t ticket)
{
    uint32_t window = gn_view_window(view);
    uint64_t after = 0;

    for (uint32_t i = 0; i < window; i++) {
        uint64_t theirs = gn_iterator_ticket(view, i);

        after = theirs < ticket ? most(after, theirs) : after;
    }
    return ticket_in_gap(after, ticket);
}

bool gn_order_matters(const struct view *view, enum priority priority)
{
    if (!gn_queue_busy(view))
        return false;
    return priority == PRIORITY_HIGH || shared_load(&view->header->order) == ORDER_USERS ||
           (priority == PRIORITY_NORMAL && shared_load(&view->header->low_priority) != 0);
}

/* Returns how many waiters it has read. */
static uint32_t read_queue(const struct view *view, uint32_t window, struct queued *queue)
{
    uint64_t first_low = UINT64_MAX;
    uint32_t count = 0;

    for (uint32_t i = 0; i < window; i++) {
        uint64_t ticket = gn_iterator_ticket(view, i);

        if (ticket == 0)
            continue;

        const struct record_info *info = gn_view_info(view, i);
        uint32_t standing = gn_standing_read(info, shared_load(&gn_view_record(view, i)->state));
        enum priority priority = gn_standing_priority(standing);

        if (gn_standing_state(standing) > STANDING_OPEN)
            continue;
        queue[count++] = (struct queued){ticket, gn_standing_user(info, standing), (int8_t)priority,
                                         gn_standing_state(standing) == STANDING_NONE};
        if (priority == PRIORITY_LOW && ticket < first_low)
            first_low = ticket;
    }
    for (uint32_t i = 0; first_low != UINT64_MAX && i < count; i++) {
        if (queue[i].old && queue[i].ticket > first_low)
            queue[i].priority = PRIORITY_LOW;
    }
    return count;
}

static void swap(struct queued *a, struct queued *b)
{
    struct queued kept = *a;

    *a = *b;
    *b = kept;
}

/* The nth lowest ticket of these waiters, counting from 1, by quickselect. It reorders them. */
static uint64_t nth_ticket(struct queued *group, uint32_t count, uint32_t n)
{
    for (;;) {
        uint32_t lower = 0;

        swap(&group[count / 2], &group[count - 1]);
        for (uint32_t i = 0; i + 1 < count; i++) {
            if (group[i].ticket < group[count - 1].ticket)
                swap(&group[lower++], &group[i]);
        }
        swap(&group[lower], &group[count - 1]);
        if (n == lower + 1)
            return group[lower].ticket;
        if (n <= lower) {
            count = lower;
        } else {
            group += lower + 1;
            count -= lower + 1;
            n -= lower + 1;
        }
    }
}

/* The highest ticket among the first n waiters of each user. It reorders the waiters. */
static uint64_t end_of_turn(struct queued *peers, uint32_t count, uint32_t n)
{
    uint64_t end = 0;

    for (uint32_t size = 0; count != 0; peers += size, count -= size) {
        uint64_t last = 0;

        size = 0;
        for (uint32_t i = 0; i < count; i++) {
            if (peers[i].user == peers[0].user) {
                last = most(last, peers[i].ticket);
                swap(&peers[size++], &peers[i]);
            }
        }
        end = most(end, size > n && last > end ? nth_ticket(peers, size, n) : last);
    }
    return end;
}

/* The first ticket above `after`, or UINT64_MAX. */
static uint64_t next_ticket(const struct queued *queue, uint32_t count, uint64_t after)
{
    uint64_t next = UINT64_MAX;

    for (uint32_t i = 0; i < count; i++)
        next = queue[i].ticket > after && queue[i].ticket < next ? queue[i].ticket : next;
    return next;
}

uint64_t gn_order_place(const struct view *view, enum priority priority, uint32_t user)
{
    bool by_user = shared_load(&view->header->order) == ORDER_USERS;
    uint32_t window = gn_view_window(view);
    struct queued *queue = malloc(window * sizeof(*queue));
    /* With no memory, the caller goes to the back, where its first scan will report that. */
    uint32_t count = queue != NULL ? read_queue(view, window, queue) : 0;
    uint64_t after = NEWCOMER_FLOOR;
    uint32_t peers = 0;
    uint32_t own = 0;

    for (uint32_t i = 0; i < count; i++) {
        if (queue[i].priority == priority && by_user && queue[i].user != user) {
            swap(&queue[peers++], &queue[i]);
        } else if (queue[i].priority >= priority) {
            own += queue[i].priority == priority;
            after = most(after, queue[i].ticket);
        }
    }
    after = most(after, end_of_turn(queue, peers, own + 1));

    uint64_t before = next_ticket(queue, count, after);

    while (before == after + 1) {
        after = before;
        before = next_ticket(queue, count, after);
    }
    free(queue);
    return before != UINT64_MAX ? ticket_in_gap(after, before) : 0;
}
