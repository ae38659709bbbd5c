/*
 * Hints, as in lib/protocol/probe.c, for a group of one door. The property: no hint hides
 * an open door for good. splitter.pmh has the parameters.
 */
bit hint;

#define REVEAL  if :: hint && BUG != 11 -> hint = 0 :: else fi
#include "splitter.pmh"

inline announce() {
  if :: door == 0 -> if :: hint && BUG != 12 -> hint = 0 :: else fi :: else fi
}

active [N] proctype handle() {
  LOCALS;
  take_record();
  do
  :: round < ROUNDS ->
     round++;
     if
     :: hint -> goto next                             /* the probe skips the group */
     :: else
     fi;
     if
     :: door != 0 ->                                  /* mark_group() */
        if :: BUG != 13 -> here[me] = 1 :: else fi;
        hint = 1;                                     MAY_CRASH;
        if :: door != 0 || BUG == 14 -> goto next :: else fi;
        if :: hint -> hint = 0 :: else fi;            MAY_CRASH
     :: else
     fi;
     enter();
     if
     :: holds -> break
     :: holds -> release()
     :: else
     fi;
     announce();
next: here[me] = 0;                                   /* on to some other splitter */
     MAY_CRASH
  :: break
  od;
  atomic { round = 0; finished++; goto done };
crash: die();
done: skip
}

active proctype sweeper() {
  LOCALS;
  bit final;
  do
  :: final = (finished == N);
     sweep_all();
     if :: final -> assert(holders == 1 || (door == 0 && !hint)); break :: else fi
  od
}
