/*
 * Records and their locks. Handles open, enter one splitter and close, reusing each
 * other's records. A sweeper runs beside them, and may die too. splitter.pmh has the
 * parameters.
 */
#define REVEAL  skip
#define SWEEPER_MAY_CRASH if :: !final -> goto restart :: skip fi
#include "splitter.pmh"

/* gn_handle_join(): locks any record that looks vacant, or gives up. */
inline join() {
  select (me : 0 .. R - 1);
  if :: phase[me] != VACANT -> goto next :: else fi;
  atomic { if :: locked[me] -> goto next :: else -> locked[me] = 1 fi };
  if :: phase[me] != VACANT && BUG != 9 -> locked[me] = 0; goto next :: else fi;
  atomic { generation[me]++; phase[me] = AWAY; here[me] = 0;
           if :: BUG == 10 -> stamps[me] = 0 :: else fi }
}

active [N] proctype handle() {
  LOCALS;
  do
  :: round < ROUNDS ->
     round++;
     join();                                          MAY_CRASH;
     enter();
     if
     :: holds -> break                                /* keeps the name */
     :: holds -> release()
     :: else
     fi;
     atomic { phase[me] = VACANT; here[me] = 0 };
     locked[me] = 0;
next: me = 0
  :: break
  od;
  atomic { round = 0; finished++; goto done };
crash: die();
done: skip
}

/*
 * Sweeps at any moment. Once every handle has finished, the door must be closed exactly if
 * the name is held. Without crashes that must be so before any sweep, and with crashes
 * after one sweep.
 */
active proctype sweeper() {
  LOCALS;
  bit final;
restart:
  atomic { j = 0; was = 0; seen_generation = 0; was_here = 0; final = (finished == N) };
  if :: final && crashes == 0 -> assert((door != 0) == (holders == 1)) :: else fi;
  sweep_all();
  if :: final -> assert((door != 0) == (holders == 1)) :: else -> goto restart fi
}
