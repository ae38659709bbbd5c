/*
 * A segment: the file of a pool, checked and mapped.
 *
 * The file may be damaged, so nothing read from it is trusted. The format and the stage
 * table are copied and checked once, and every index read later is checked against those
 * copies.
 *
 * The file is sparse. To commit a part of it is to allocate its memory, which must happen
 * before anybody touches that part.
 */
#ifndef GETNAME_SEGMENT_H
#define GETNAME_SEGMENT_H

#include <fcntl.h>

#include "network/network.h"
#include "shm/view.h"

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
    struct extent anchor; /* the file as it was when first mapped; it never moves */
    struct extent grown;  /* from the header on, once the file has more links */
    int fd;               /* borrowed; for growing the file and testing record locks */
    bool writable;
    uint64_t device;
    uint64_t inode;
};

/*
 * Checks the file and maps it; `access` is O_RDONLY or O_RDWR. The first mapping, the
 * anchor, is made through `anchor_fd`, which may be `fd`. The anchor keeps the locks of
 * that descriptor alive after it is closed, and no child inherits it.
 */
int gn_segment_map(struct segment *segment, int fd, int anchor_fd, int access);
/* Also accepts a zeroed segment. */
void gn_segment_unmap(struct segment *segment);
/*
 * A forked child calls this before gn_segment_unmap(). It never had the anchor
 * mapping, and may have mapped something else at that address.
 */
void gn_segment_forget_anchor(struct segment *segment);

/*
 * Returns -EUCLEAN if the file has been damaged or replaced, or else 0. It touches no
 * mapping, so it cannot raise SIGBUS.
 */
int gn_segment_check(const struct segment *segment);

/* Commits the records and their info up to `window`, or up to the capacity if that is less. */
int gn_segment_widen(struct segment *segment, uint32_t window);
/* Commits and maps the links up to the link that contains this splitter. */
int gn_segment_extend(struct segment *segment, uint32_t name);
/* Maps a splitter that another process has visited; -EUCLEAN if it is not committed. */
int gn_segment_follow(struct segment *segment, uint32_t name);

/* Makes a splitter safe to touch, committing and mapping it if need be. */
static inline int gn_segment_reach(struct segment *segment, uint32_t name)
{
    return name < segment->view.mapped ? 0 : gn_segment_extend(segment, name);
}

#endif
