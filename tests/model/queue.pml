/*
 * The queue, as in lib/protocol/{queue,scan,wait}.c, for two names and requests for one
 * name each. The property: no wake-up is lost. Which values a request gets is left to the
 * comparison in tests/unit/queue.
 *
 * A door is taken in one step here; records.pml has the steps. To the queue, a collision
 * that nobody wins looks like a holder that releases at once.
 *
 * The max of handle i is the i-th digit of MAXES. A handle that gets a name releases it,
 * either at once or when nothing else can move. Up to TIMERS times, at any moment, time
 * passes. When nothing can move, no waiter may be asleep while a name that it could have
 * is free or held by the dead. That is allowed once for each crash, and the next periodic
 * sweep must then put it right.
 */
#ifndef ROUNDS
#define ROUNDS 1
#endif
#ifndef CRASHES
#define CRASHES 0
#endif
#ifndef TIMERS
#define TIMERS 0
#endif
#ifndef INTERRUPTS
#define INTERRUPTS 0    /* whether a sleep may end in a signal or a deadline */
#endif
#ifndef STAGED
#define STAGED 0        /* how many arrive one by one, to hold or sleep, before all run at once */
#endif
#ifndef BUG
#define BUG 0
#endif
#ifndef SLOW
#define SLOW 0          /* names are released only when nothing else can move */
#endif

#define DOORS  2
#define NOBODY 255
#define MAX_OF(x) (MAXES / (N - x == 1 -> 1 : (N - x == 2 -> 10 : (N - x == 3 -> 100 : 1000))) % 10)

/* The values of woken_at, other than 0: how long ago the waiter was woken. */
#define FRESH   1
#define OLD     2       /* the waiter is woken again */
#define OVERDUE 3       /* it is passed over */

byte door[DOORS];       /* 0, or the holder + 1 */
byte limit[N], ticket[N], woken_at[N];
bit  asleep[N], working[N], dead[N];
byte tickets, quiet;
bit  sweep_due;               /* a periodic sweep is due */
byte settled, crashes, stalls, ticks, finished;

#define FREE_RUN   (settled == STAGED)
#define SETTLE     if :: settled == _pid && !FREE_RUN -> settled++ :: else fi
#define MORTAL     (crashes < CRASHES && FREE_RUN)
#define MAY_CRASH  if :: MORTAL -> goto crash :: skip fi
#define SERVED(x)  (door[0] == x + 1 || door[1] == x + 1)
#define WAITS(x) (limit[x] > s && !SERVED(x) && woken_at[x] != OVERDUE)

/* Moves s to the first open door from there on. */
inline next_open() {
  do
  :: atomic { s < DOORS && door[s] != 0 -> s++ }
  :: else -> break
  od
}

/*
 * Sets `first` to the waiter with the lowest ticket between `after` and `before` whose max
 * admits s.
 */
inline next_waiter() {
  atomic { first = NOBODY; best = before };
  do
  :: d_step { i < N ->
       if :: WAITS(i) && ticket[i] > after && ticket[i] < best -> first = i; best = ticket[i]
          :: else fi;
       i++ }
  :: else -> break
  od;
  atomic { i = 0; after = best; best = 0 }
}

#define NOT_ASLEEP    0
#define WAS_ASLEEP    1
#define WOKEN_BEFORE  2

/*
 * Wakes the waiter `first`, and sets `answer`. A waiter that was not asleep is swept if it
 * is dead.
 */
inline wake() {
  d_step { was = woken_at[first];
           if :: was == 0 && BUG != 15 -> woken_at[first] = FRESH :: else fi };
  MAY_CRASH;
  d_step {
    if
    :: asleep[first] && (was == 0 || (was > FRESH && BUG != 19)) -> asleep[first] = 0; answer = WAS_ASLEEP
    :: else -> answer = (was != 0 -> WOKEN_BEFORE : NOT_ASLEEP)
    fi;
    was = 0 };
  if
  :: answer == NOT_ASLEEP ->
     d_step { if :: dead[first] && !SERVED(first) -> limit[first] = 0 :: else fi }
  :: else
  fi
}

/* Wakes waiters in order until one was asleep, and then leaves `answer` as WAS_ASLEEP. */
inline wake_first_sleeper() {
  do
  :: BUG != 20 ->
     next_waiter();
     if
     :: first == NOBODY -> break
     :: first != NOBODY && woken_at[first] == 0 ->
        wake();
        if :: answer == WAS_ASLEEP -> break :: else -> answer = 0 fi
     :: else
     fi
  :: else -> break
  od
}

/* gn_queue_advance(). With `leaving` set, it is the rest of gn_queue_leave(). */
inline advance() {
  if
  :: tickets != quiet ->
     atomic { after = 0; before = tickets + 1; s = 0 };
     next_open();
     do                                               /* wake_those_due() */
     :: next_waiter();
        if
        :: first == NOBODY -> break
        :: first == _pid ->                           /* gn_queue_wake_self() */
           atomic { woken_at[_pid] = (woken_at[_pid] == 0 -> FRESH : woken_at[_pid]); answer = WAS_ASLEEP }
        :: else -> wake()
        fi;
        /* Nothing is reserved for a waiter that was not asleep, so the next is woken too. */
        if
        :: answer != NOT_ASLEEP -> atomic { somebody = 1; answer = 0; s++ }; next_open()
        :: else -> somebody = 1
        fi
     od;
     atomic { after = 0; before = tickets + 1; s = 0 };
     if
     :: leaving -> wake_first_sleeper(); atomic { somebody = (somebody || answer == WAS_ASLEEP); answer = 0 }
     :: else
     fi;
     atomic { first = 0; after = 0; before = (somebody -> 0 : tickets); somebody = 0 };
     do                                               /* note_if_empty() */
     :: atomic { before != 0 && i < N && (limit[i] == 0 || BUG == 16) -> i++ }
     :: else -> break
     od;
     atomic { if :: i == N && quiet < before -> quiet = before :: else fi; i = 0; before = 0 }
  :: else
  fi;
  leaving = 0
}

/* gn_take(): reserves names for the earlier waiters, and takes what is left. Sets `holds`. */
inline take() {
  do
  :: atomic { s = 0; after = 0; before = mine };
     next_open();
     do
     :: tickets != quiet && s < MAX_OF(_pid) ->
        next_waiter();
        if :: first == NOBODY -> break :: else -> s++; next_open() fi
     :: else -> break
     od;
     atomic {
       first = 0; after = 0; before = 0;
       if
       :: s >= MAX_OF(_pid) -> s = 0; break
       :: s < MAX_OF(_pid) && door[s] == 0 -> door[s] = _pid + 1; holds = s + 1; s = 0; break
       :: else
       fi }
  od
}

/* Sweeps the holders below the highest max, and the waiters that were woken. */
inline periodic_sweep() {
  sweep_due = 0;                                            MAY_CRASH;
  do
  :: d_step { i < N -> s = (limit[i] > s && (BUG != 21 || i == _pid) -> limit[i] : s); i++ }
  :: else -> i = 0; break
  od;
  do
  :: d_step { i < N ->
       if
       :: dead[i] && (door[0] == i + 1 || (s > 1 && door[1] == i + 1) || (limit[i] && woken_at[i])) ->
          limit[i] = 0;
          door[0] = (door[0] == i + 1 -> 0 : door[0]);
          door[1] = (door[1] == i + 1 -> 0 : door[1])
       :: else
       fi;
       i++ }
  :: else -> atomic { i = 0; s = 0 }; break
  od;                                                 MAY_CRASH;
  advance()
}

active [N] proctype handle() {
  byte round, mine, holds, s, i, first, best, after, before, was, answer;
  bit leaving, somebody, woken;
  settled == _pid || FREE_RUN;
  do
  :: round < ROUNDS ->
     atomic { round++; mine = NOBODY };
     take();
     if :: holds -> goto served :: else fi;
     atomic { ticket[_pid] = 0; woken_at[_pid] = 0 };   /* gn_queue_join() */
     limit[_pid] = MAX_OF(_pid);                           MAY_CRASH;
     atomic { tickets++; mine = tickets };            MAY_CRASH;
     ticket[_pid] = mine;
     if :: BUG == 17 -> goto go_to_sleep :: else fi;
scan:
     atomic { woken = (woken_at[_pid] != 0); woken_at[_pid] = 0 };
     take();
     if
     :: holds -> goto served
     :: !holds && sweep_due && !(BUG == 22 && woken) -> periodic_sweep()
     :: else
     fi;
go_to_sleep:
     atomic { woken = 0; asleep[_pid] = (woken_at[_pid] == 0); SETTLE };
     FREE_RUN;
     /*
      * How the sleep ends is chosen first. If a crash stayed possible, no state would
      * count as stuck.
      */
     if
     :: INTERRUPTS -> asleep[_pid] = 0
     :: MORTAL -> asleep[_pid] = 0; goto crash
     :: skip -> !asleep[_pid]; goto scan
     fi;
served:
     atomic { woken = 0; SETTLE; FREE_RUN };          MAY_CRASH;
     if
     :: mine != NOBODY ->                             /* gn_queue_leave() */
        atomic { limit[_pid] = 0; leaving = 1 };          MAY_CRASH;
        if :: BUG != 18 -> advance() :: else -> leaving = 0 fi
     :: else
     fi;
     if
     :: holds ->
        if :: working[_pid] = 1; !working[_pid] :: !SLOW fi;
        atomic { door[holds - 1] = 0; holds = 0 };    MAY_CRASH;
        advance()
     :: else
     fi
  :: else -> break
  od;
  atomic { round = 0; mine = 0; finished++; goto done };
crash:
  atomic { crashes++; dead[_pid] = 1; finished++; round = 0; mine = 0; holds = 0; s = 0; first = 0;
           after = 0; before = 0; was = 0; leaving = 0; somebody = 0; woken = 0 };
done: skip
}

#define IDLE(d)     (door[d] == 0 || dead[door[d] - 1])
#define OWED(x)     (asleep[x] && (IDLE(0) || (limit[x] > 1 && IDLE(1))))
#define ANY(P)      (P(0) || P(1) || P(2 % N) || P(3 % N))
#define SLEEPS(x)   asleep[x]
#define WORKS(x)    working[x]
#define ADMITS_1(x) (asleep[x] && limit[x] > 1)
/* When this holder's job ends, its name goes to a waiter. */
#define HANDS(x)    (working[x] && (door[0] == x + 1 || ANY(ADMITS_1)))

/* Sets x to any that satisfies P. */
#define CHOOSE(P) if :: P(0) -> x = 0 :: P(1) -> x = 1 :: P(2 % N) -> x = 2 % N :: P(3 % N) -> x = 3 % N fi

inline pass_time(age) {
  sweep_due = 1;
  for (x : 0 .. N - 1) {
    woken_at[x] = (woken_at[x] != 0 && woken_at[x] < age -> age : woken_at[x]);
    asleep[x] = (asleep[x] && age != OVERDUE)
  };
  x = 0
}

active proctype clock() {
  byte x;
  do
  :: atomic { ticks < TIMERS && FREE_RUN ->
       ticks++;
       if
       :: pass_time(OLD); if :: CHOOSE(SLEEPS); asleep[x] = 0 :: skip fi
       :: pass_time(OVERDUE)
       fi;
       x = 0 }
  :: atomic { ticks < TIMERS -> ticks = TIMERS }
  :: atomic { timeout ->
       if
       :: ANY(OWED) ->
          /*
           * Any one sleeper's timeout must put it right. So must a release, since in a
           * busy queue no sleep times out.
           */
          stalls++;
          assert(stalls <= crashes);
          pass_time(OLD);
          if
          :: CHOOSE(SLEEPS); asleep[x] = 0
          :: CHOOSE(HANDS); working[x] = 0
          fi
       :: !ANY(OWED) && ANY(WORKS) -> CHOOSE(WORKS); working[x] = 0
       :: else -> assert(finished == N && (crashes != 0 || tickets == quiet)); break
       fi;
       x = 0 }
  od
}
