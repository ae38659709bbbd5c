/*
 * The value overflow: room for what does not fit into a record's info.
 *
 * Each record has a stream of bytes there, which is written with pwrite() and never
 * mapped. The overflow lies after the end of the chain. Its first row has the first
 * KiB of each record's stream, the next row the second KiB, and so on. Only what has
 * been written takes memory, although it makes the file look hundreds of MiB long.
 */
#ifndef GETNAME_POOL_OVERFLOW_H
#define GETNAME_POOL_OVERFLOW_H

#include "pool/segment.h"

/* Returns 0, -ENOSPC, or -EFBIG under a limit on the size of files. */
int gn_overflow_write(const struct segment *segment, uint32_t record, size_t offset,
                      const void *bytes, size_t size);
/* Returns false unless it has read all `size` bytes. */
bool gn_overflow_read(const struct segment *segment, uint32_t record, size_t offset, void *bytes,
                      size_t size);

#endif
