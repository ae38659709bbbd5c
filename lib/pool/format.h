/* Writing a new segment, and checking an old one. Neither maps it. */
#ifndef GETNAME_FORMAT_H
#define GETNAME_FORMAT_H

#include "network/wiring.h"

enum { CAPACITY_DEFAULT = 16384 };

/* What the creator of a pool chooses. */
struct blueprint {
    uint32_t capacity;
    uint32_t ceiling;
    enum wiring wiring;
};

/* Turns an empty file into a segment. */
int gn_format_write(int fd, const struct blueprint *blueprint);
/* Makes a new segment a cluster pool's. With a block of no names it is a stand-in, born shut. */
int gn_format_write_block(int fd, uint32_t capacity, const struct block *block);
/* -EPROTO for no segment of ours, -EPROTONOSUPPORT for a newer one, -EUCLEAN for damage. */
int gn_format_read(int fd, struct format *format, struct chain *chain);
/*
 * Must follow that. Gives zeroes for a local pool. Version 2 is known only with a sound block, and
 * is damaged if its header would let a name out of that block.
 */
int gn_format_read_block(int fd, const struct format *format, struct block *block);
/* Checks that the header's words are in range, and returns the number of committed links. */
int gn_format_read_header(int fd, const struct format *format);
uint32_t gn_format_checksum(const struct format *format, const struct stage *table);

int gn_format_commit_window(int fd, uint32_t capacity, uint32_t window);

/* The length of the file when that many splitters are committed. */
static inline uint64_t gn_format_length(uint32_t capacity, uint32_t splitters)
{
    return header_offset(capacity) + sizeof(struct header) + splitters_size(splitters);
}

#endif
