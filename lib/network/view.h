/* A pool's memory as one participant sees it: all that the algorithm works on. */
#ifndef GETNAME_VIEW_H
#define GETNAME_VIEW_H

#include <stdbool.h>

#include "network/layout.h"
#include "network/shared.h"

/* The bounds are private copies, so damage to the pool cannot move them. */
struct view {
    struct header *header;      /* with the records and cards below it */
    struct splitter *splitters; /* moves when a link is mapped */
    uint32_t capacity;          /* records and cards */
    uint32_t mapped;            /* splitters */
};

/* The one writer of a record. */
struct tenant {
    struct record *record;
    uint32_t index;
    uint32_t tenancy;
};

static inline struct record *gn_view_record(const struct view *view, uint32_t index)
{
    return (struct record *)((char *)view->header - record_depth(index));
}

static inline struct card *gn_view_card(const struct view *view, uint32_t index)
{
    return (struct card *)((char *)view->header - card_depth(index));
}

static inline struct splitter *gn_view_splitter(const struct view *view, uint32_t s)
{
    return &view->splitters[splitter_slot(s)];
}

/* How many records a scan must read. */
static inline uint32_t gn_view_window(const struct view *view)
{
    uint32_t window = shared_load(&view->header->window);

    return window < view->capacity ? window : view->capacity;
}

static inline void gn_tenant_move(struct tenant me, uint32_t s, enum place_state state)
{
    shared_store(&me.record->place, place_make(me.tenancy, s, state));
}

#endif
