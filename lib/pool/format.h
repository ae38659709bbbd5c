/*
 * Writing a new segment, and checking an existing one. Both use read() and write() and never map
 * the file, so a short or damaged file gives an error instead of SIGBUS.
 */
#ifndef GETNAME_POOL_FORMAT_H
#define GETNAME_POOL_FORMAT_H

#include "network/wiring.h"
#include "pool/settings.h"

/* Turns an empty file into a segment with the capacity, wiring and ceiling of the settings. */
int gn_format_write(int fd, const struct pool_settings *settings);
/*
 * Turns a new segment into a cluster pool's, which is format version 2. If the block has no names,
 * the segment is a stand-in: it is shut from the start, and only lets clients say why.
 */
int gn_format_write_block(int fd, uint32_t capacity, const struct block *block);
/*
 * Reads the fixed part of a segment. Returns -EPROTO if the file is no segment, -EPROTONOSUPPORT if
 * its format is newer than this release, and -EUCLEAN if it is damaged.
 */
int gn_format_read(int fd, struct format *format, struct chain *chain);
/*
 * Reads the block, which is all zeroes for a local pool. Call it after gn_format_read(). Version 2
 * without a valid block is taken for a newer format (-EPROTONOSUPPORT). A header that would allow
 * a name outside the block is damage (-EUCLEAN).
 */
int gn_format_read_block(int fd, const struct format *format, struct block *block);
/* Checks that the header's words are in range, and returns the number of committed links. */
int gn_format_read_header(int fd, const struct format *format);
uint32_t gn_format_checksum(const struct format *format, const struct stage *table);

/* Allocates the memory for the first `window` records, so that touching them cannot fail. */
int gn_format_commit_window(int fd, uint32_t capacity, uint32_t window);

/* The length of the file when that many splitters are committed. */
static inline uint64_t gn_format_length(uint32_t capacity, uint32_t splitters)
{
    return header_offset(capacity) + sizeof(struct header) + splitters_size(splitters);
}

#endif
