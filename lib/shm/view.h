/* A pool's memory as one process has mapped it: all that the algorithm works on. */
#ifndef GETNAME_SHM_VIEW_H
#define GETNAME_SHM_VIEW_H

#include <stdbool.h>

#include "shm/atomics.h"
#include "shm/layout.h"

/* The bounds are private copies, so damage to the pool cannot move them. */
struct view {
    struct header *header;      /* with the records and their infos below it */
    struct splitter *splitters; /* moves when a link is mapped */
    uint32_t capacity;          /* records */
    uint32_t mapped;            /* splitters */
};

/* A record that this handle has locked, with the generation in which it has the record. */
struct record_ref {
    struct record *record;
    uint32_t index;
    uint32_t generation;
};

static inline struct record *gn_view_record(const struct view *view, uint32_t index)
{
    return (struct record *)((char *)view->header - record_depth(index));
}

static inline struct record_info *gn_view_info(const struct view *view, uint32_t index)
{
    return (struct record_info *)((char *)view->header - info_depth(index));
}

static inline struct splitter *gn_view_splitter(const struct view *view, uint32_t name)
{
    return &view->splitters[splitter_slot(name)];
}

/* How many records a scan must read. */
static inline uint32_t gn_view_window(const struct view *view)
{
    uint32_t window = shared_load(&view->header->window);

    return window < view->capacity ? window : view->capacity;
}

static inline void gn_record_set_state(struct record_ref me, uint32_t name, enum phase phase)
{
    shared_store(&me.record->state, state_make(me.generation, name, phase));
}

#endif
