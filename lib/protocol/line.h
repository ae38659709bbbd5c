/*
 * Reading the queue in order.
 *
 * The queue is no list, which a crash could tear: a waiter is a record with a
 * cap and a ticket. A line finds the next few tickets in one scan of the
 * records, so it needs no memory of its own, and the reader seldom needs more.
 */
#ifndef GETNAME_LINE_H
#define GETNAME_LINE_H

#include "network/view.h"

/* A waiter that has been called for this long is passed over, until it comes. */
enum { QUEUE_PATIENCE_MS = 1000 };

/* The ticket of one who has none, and so comes after everybody. */
#define TICKET_LAST UINT64_MAX

#ifndef LINE_BATCH /* The scheduler makes both small, to reach their ends. */
#define LINE_BATCH 32
#define LINE_KINDS 16
#endif

struct waiter {
    uint32_t index;
    uint32_t cap;
    uint32_t count; /* how much it is to be dealt */
    bool list;
    bool declined; /* it has found nothing of use, and nothing has come free since */
    uint64_t kind; /* 0 unless it is picky */
};

struct line {
    const struct view *view;
    uint64_t after;
    uint64_t before;
    uint64_t openings;
    /* The reader may raise this: it leaves out those with no list whose cap does not admit it. */
    uint32_t door;
    uint32_t reach; /* the highest cap in the last scan; UINT32_MAX for a list */
    uint32_t kinds;
    uint64_t kind[LINE_KINDS]; /* left out */
    uint32_t found;
    uint32_t next;
    struct turn {
        uint64_t ticket;
        uint32_t index;
    } batch[LINE_BATCH];
};

/* Starts a line of the waiters before a ticket. */
void gn_line_begin(struct line *line, const struct view *view, uint64_t before);
/* The next that has not been given up on, and is not already behind a door. */
bool gn_line_next(struct line *line, struct waiter *waiter);
/* Leaves out the rest of a kind, if there is room to note it. Kind 0 is never left out. */
void gn_line_skip_kind(struct line *line, uint64_t kind);

struct line_survey {
    uint32_t ahead; /* waiters before the given ticket */
    uint32_t cap;   /* the highest; UINT32_MAX if any waits for a value; 0 if nobody waits */
};

struct line_survey gn_line_survey(const struct view *view, uint64_t ticket);

#endif
