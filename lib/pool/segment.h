/*
 * A segment: the file of a pool, checked and mapped.
 *
 * Nothing read from it is believed. The format and the stage table are copied
 * and checked once; every index read later is compared with those copies.
 */
#ifndef GETNAME_SEGMENT_H
#define GETNAME_SEGMENT_H

#include "network/network.h"
#include "network/view.h"

/* One mapping of the file. */
struct extent {
    char *start;
    size_t length;
};

struct segment {
    struct view view;
    struct chain chain;
    struct format format;
    struct block block;   /* zeroes, except in a cluster pool */
    struct extent anchor; /* the file as it was at first; it never moves */
    struct extent grown;  /* from the header on, once there are more links than that */
    int fd;               /* borrowed; for growing the file and testing leases */
    bool writable;
    uint64_t device;
    uint64_t inode;
};

/*
 * Maps the file through `anchor_fd`, which may be `fd`.
 * That mapping keeps the descriptor's locks alive, and no child inherits it.
 */
int gn_segment_map(struct segment *segment, int fd, int anchor_fd, bool writable);
/* Also takes a zeroed segment. In a forked child, say `inherited`. */
void gn_segment_unmap(struct segment *segment, bool inherited);

/* Whether the file is still the one mapped, and whole: 0 or -EUCLEAN. Touches no mapping. */
int gn_segment_check(const struct segment *segment);

/* Commits records and cards up to `window`, or the capacity if that is less. */
int gn_segment_widen(struct segment *segment, uint32_t window);
/* Commits and maps the links up to the one that holds splitter s. */
int gn_segment_extend(struct segment *segment, uint32_t s);
/* Maps splitter s, where another has been: -EUCLEAN unless it is committed. */
int gn_segment_follow(struct segment *segment, uint32_t s);

/* Makes splitter s safe to touch. */
static inline int gn_segment_reach(struct segment *segment, uint32_t s)
{
    return s < segment->view.mapped ? 0 : gn_segment_extend(segment, s);
}

#endif
