/*
 * Start times, which tell apart two processes that have had one PID.
 *
 * /proc gives them in ticks and, from Linux 5.11, adds the offset of the reader's
 * time namespace. So each reading goes with its clock, and two are of different
 * processes only if they differ both with the offsets and without. To take two
 * processes for one only delays a name.
 *
 * A clock is the inode of the initial time namespace, or 0 on a kernel that has
 * none, or else an offset with the top bit set. Release 1.0 gives the inode of
 * any namespace, and compares readings only if their clocks are equal.
 */
#ifndef GETNAME_START_H
#define GETNAME_START_H

#include <stdint.h>

struct start {
    uint64_t ticks; /* 0 if unknown */
    uint64_t clock;
};

enum start_match { START_SAME, START_DIFFERENT, START_UNKNOWN };

/* Of the process that /proc lists under this number. */
struct start gn_start_read(int32_t listed);
enum start_match gn_start_compare(struct start a, struct start b);

#endif
