/* Leases: participants come and go through shared records, beside a sweeper that may die too. */
#define REVEAL  skip
#define SWEEPER_MAY_CRASH if :: !final -> goto restart :: skip fi
#include "splitter.pmh"

/* Leases any record that looks vacant, or gives up. */
inline join() {
  select (me : 0 .. R - 1);
  if :: state[me] != VACANT -> goto next :: else fi;
  atomic { if :: leased[me] -> goto next :: else -> leased[me] = 1 fi };
  if :: state[me] != VACANT && BUG != 9 -> leased[me] = 0; goto next :: else fi;
  atomic { tenancy[me]++; state[me] = AWAY; here[me] = 0;
           if :: BUG == 10 -> stamps[me] = 0 :: else fi }
}

active [N] proctype participant() {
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
     atomic { state[me] = VACANT; here[me] = 0 };
     leased[me] = 0;
next: me = 0
  :: break
  od;
  atomic { round = 0; finished++; goto done };
crash: die();
done: skip
}

/*
 * Sweeps at any moment. Once everybody has finished, the door must be closed
 * exactly when the name is held: unaided without crashes, after one sweep with.
 */
active proctype sweeper() {
  LOCALS;
  bit final;
restart:
  atomic { j = 0; was = 0; tenant = 0; was_here = 0; final = (finished == N) };
  if :: final && crashes == 0 -> assert((door != 0) == (holders == 1)) :: else fi;
  sweep_all();
  if :: final -> assert((door != 0) == (holders == 1)) :: else -> goto restart fi
}
