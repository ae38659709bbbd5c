/*
 * What the threads do. Each follows a script, with a letter for each call:
 *
 *   j  lock a record, sweeping if none is vacant    p  vacate it, and drop the lock
 *   a  acquire with no max                          w  only walk
 *   e  enter splitter 0, and no other               r  release
 *   t  try for the thread's spec (spec.h)           q  wait for it in the queue
 *   i  wait, until a signal comes                   d  wait, for 150 ms at most
 *   c  cancel the wait of the first thread          s  sweep every record
 *   z  sleep for the length of a job                k  die
 *   K  kill all who sleep in the queue              F  stop them for good
 *   C  cancel the wait of the first thread as another process would, if it is in the queue
 *   R  change the pool's settings from those of --pool to those of --reload
 *   |  all before this runs alone, first; with several bars, everybody goes to each in turn
 *
 * A thread that holds names skips calls that would take more. The calls are those of
 * lib/request and lib/protocol, made in the order in which lib/acquire.c makes them.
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
