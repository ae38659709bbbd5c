/*
 * Start times, which tell apart two processes that have had the same PID.
 *
 * /proc gives a start time in ticks and, from Linux 5.11, adds the offset of the reader's
 * time namespace. So each reading is stored with the clock that it was read by. Two
 * readings count as different processes only if they differ both with the offsets and
 * without. The opposite mistake, taking two processes for the same, is safe: a dead
 * process merely seems alive for longer.
 *
 * A clock is the inode of the initial time namespace, or 0 on a kernel without time
 * namespaces, or else an offset with the top bit set. Release 1.0 stores the inode of
 * whichever namespace it is in, and compares readings only if their clocks are equal.
 */
#ifndef GETNAME_START_H
#define GETNAME_START_H

#include <stdint.h>

struct start {
    uint64_t ticks; /* 0 if unknown */
    uint64_t clock;
};

enum start_match { START_SAME, START_DIFFERENT, START_UNKNOWN };

/* Reads the start time of the process that /proc lists under this number. */
struct start gn_start_read(int32_t listed);
enum start_match gn_start_compare(struct start a, struct start b);

#endif
