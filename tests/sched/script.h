/*
 * What the participants do. Each follows a script, a letter for each call:
 *
 *   j  join, sweeping if no record is vacant     p  part, and drop the lease
 *   a  acquire with no cap                       w  only walk
 *   e  enter splitter 0, and no other            r  release
 *   t  try for what is wished (wish.h)           q  queue for it
 *   i  queue, until a signal comes               d  queue, for 150 ms at most
 *   c  cancel the wait of the first thread       s  sweep every record
 *   z  sleep for the length of a job             k  die
 *   K  kill all who sleep in the queue           F  stop them for good
 *   |  all before this runs alone, first; with several bars, everybody goes to each in turn
 *
 * One that holds names skips calls that would take more. The calls are those of
 * lib/protocol, made in the order in which lib/getname.c and lib/take.c make them.
 */
#ifndef GETNAME_TESTS_SCRIPT_H
#define GETNAME_TESTS_SCRIPT_H

#include "scenario.h"

void script_reset(const struct scenario *scenario);
void script_track(void);
/* The body of each thread. */
void script_follow(int thread);
int script_bars_left(int thread);
/* The thread's turn in the queue, or 0. */
uint64_t script_ticket(int thread);
bool script_cancelled(int thread);

#endif
