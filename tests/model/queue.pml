/*
 * The queue, as in lib/protocol/queue.c and lib/protocol/capped.c, for one name. Everybody who
 * gets the name releases it, so anybody left asleep has lost a wake-up. A
 * sleeper's timer may run out once for each crash, and only if nothing else moves.
 */
#ifndef INTERRUPTS
#define INTERRUPTS 0    /* whether a sleep may end in a signal or a timeout */
#endif
#ifndef STAGED
#define STAGED 0        /* how many arrive one by one, to hold or sleep, before all run free */
#endif
#define NOBODY 255
#define SETTLED if :: settled == _pid && settled < STAGED -> settled++ :: else fi

#define REVEAL  skip
#define ADVANCE advance()
#define MAY_CRASH if :: crashes < CRASHES && settled == STAGED -> goto crash :: skip fi
#include "splitter.pmh"

byte tickets, quiet, settled, stalls;
bit  waits[N], called[N], asleep[N];
byte ticket[N];

#define WAITING(x) (waits[x] && state[x] != VACANT)

/* Finds `first`, the waiter with the lowest ticket above `after` and below `before`. */
inline next_in_line() {
  atomic { first = NOBODY; best = before };
  do
  :: atomic { i < N ->
       if :: WAITING(i) && ticket[i] > after && ticket[i] < best -> first = i; best = ticket[i]
          :: else fi;
       i++ }
  :: else -> break
  od;
  atomic { i = 0; after = best; best = 0 }
}

/* Calls waiters in turn, until one was asleep. */
inline wake() {
  atomic { after = 0; before = tickets + 1 };
  do
  :: next_in_line();
     if :: first == NOBODY -> break :: else fi;
     if :: BUG != 15 -> called[first] = 1 :: else fi;
     atomic { if :: asleep[first] -> asleep[first] = 0; break :: else fi }
  od;
  atomic { first = 0; after = 0; before = 0 }
}

/* The code also wakes for a closed door, so that a patrol starts; that would only mask a loss. */
inline advance() {
  if
  :: tickets != quiet ->
     if :: door == 0 -> wake() :: else fi;
     before = tickets;                                /* note_quiet() */
     do
     :: atomic { i < N && (!WAITING(i) || BUG == 16) -> i++ }
     :: else -> break
     od;
     atomic { if :: i == N && quiet < before -> quiet = before :: else fi; i = 0; before = 0 }
  :: else
  fi
}

inline announce() {
  if :: door == 0 -> if :: tickets != quiet -> wake() :: else fi :: else fi
}

active [N] proctype participant() {
  LOCALS;
  byte first, best, after, before, mine, retries;
  move_in();
  settled == _pid || settled == STAGED;
  do
  :: round < ROUNDS ->
     atomic { round++; mine = NOBODY };
look:
     if
     :: door == 0 ->
        atomic { after = 0; before = mine };
        if :: tickets != quiet -> next_in_line() :: else -> first = NOBODY fi;
        if
        :: first == NOBODY ->
           atomic { first = 0; after = 0; before = 0 };
           enter();
           if :: holds -> goto served :: else fi;
           announce();
           /* Collisions may go on for ever; after one retry, this caller gives up. */
           if :: retries == 0 -> retries++; goto look :: else -> goto served fi
        :: else ->                                    /* the door is another's: remind them */
           if
           :: atomic { !called[first] -> called[first] = 1 }; asleep[first] = 0
           :: else
           fi;
           atomic { first = 0; after = 0; before = 0 }
        fi
     :: else
     fi;
     if
     :: mine == NOBODY ->                             /* gn_queue_join() */
        ticket[me] = 0;
        waits[me] = 1;                                MAY_CRASH;
        atomic { tickets++; mine = tickets };         MAY_CRASH;
        ticket[me] = mine;
        if :: BUG == 17 -> called[me] = 0; goto sleep :: else fi
     :: else ->
sleep:  atomic { asleep[me] = !called[me]; SETTLED };
        settled == STAGED;
        /* Its fate is chosen first: a way out that stayed open would hide every stall. */
        if
        :: INTERRUPTS -> asleep[me] = 0; goto served
        :: crashes < CRASHES -> asleep[me] = 0; goto crash
        :: skip
        fi;
        if
        :: !asleep[me]
        :: timeout ->                                 /* the patrol */
           atomic { stalls++; assert(stalls <= crashes); asleep[me] = 0 };
           sweep_all();
           if :: door == 0 -> wake() :: else fi
        fi
     fi;
     called[me] = 0;                                  /* gn_queue_look() */
     goto look;
served:
     atomic { SETTLED; settled == STAGED };
     if
     :: mine != NOBODY ->                             /* gn_queue_leave() */
        waits[me] = 0;                                MAY_CRASH;
        if :: BUG != 18 -> advance() :: else fi
     :: else
     fi;
     if :: holds -> release(); announce() :: else fi
  :: else -> break
  od;
  atomic { round = 0; mine = 0; retries = 0; finished++; goto done };
crash: die();
done: skip
}
