/*
 * The queue, as in lib/protocol/{queue,line,share,capped}.c, for two names and one name each.
 * A door is taken in one step here; leases.pml is about how. A collision that
 * nobody wins is to the queue a holder that releases at once.
 *
 * Participant i has the i-th digit of CAPS for its cap. Whoever gets a name
 * releases it, at once or when all else is still. TIMERS times, at any moment,
 * time passes. When nothing can move, nobody may be asleep beside a name that
 * it could have, except once for each crash.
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
#define STAGED 0        /* how many arrive one by one, to hold or sleep, before all run free */
#endif
#ifndef BUG
#define BUG 0
#endif
#ifndef SLOW
#define SLOW 0          /* names are released only when all else is still */
#endif

#define DOORS  2
#define NOBODY 255
#define CAP(x) (CAPS / (N - x == 1 -> 1 : (N - x == 2 -> 10 : (N - x == 3 -> 100 : 1000))) % 10)

/* The age of a call. */
#define FRESH   1
#define OLD     2       /* the waiter is woken again */
#define OVERDUE 3       /* it is passed over */

byte door[DOORS];       /* 0, or the holder + 1 */
byte cap[N], ticket[N], called[N];
bit  asleep[N], working[N], dead[N];
byte tickets, quiet;
bit  due;               /* a patrol */
byte settled, crashes, stalls, ticks, finished;

#define FREE_RUN   (settled == STAGED)
#define SETTLE     if :: settled == _pid && !FREE_RUN -> settled++ :: else fi
#define MORTAL     (crashes < CRASHES && FREE_RUN)
#define MAY_CRASH  if :: MORTAL -> goto crash :: skip fi
#define SERVED(x)  (door[0] == x + 1 || door[1] == x + 1)
#define IN_LINE(x) (cap[x] > s && !SERVED(x) && called[x] != OVERDUE)

/* Moves s to the first open door from there on. */
inline next_open() {
  do
  :: atomic { s < DOORS && door[s] != 0 -> s++ }
  :: else -> break
  od
}

/* Finds `first`: of those whose cap admits s, the lowest ticket between `after` and `before`. */
inline next_in_line() {
  atomic { first = NOBODY; best = before };
  do
  :: d_step { i < N ->
       if :: IN_LINE(i) && ticket[i] > after && ticket[i] < best -> first = i; best = ticket[i]
          :: else fi;
       i++ }
  :: else -> break
  od;
  atomic { i = 0; after = best; best = 0 }
}

#define NOT_ASLEEP    0
#define WOKEN         1
#define CALLED_BEFORE 2
#define SWEPT         3

/* Calls `first`, and sets `answer`. */
inline call() {
  d_step { was = called[first];
           if :: was == 0 && BUG != 15 -> called[first] = FRESH :: else fi };
  MAY_CRASH;
  d_step {
    if
    :: asleep[first] && (was == 0 || (was > FRESH && BUG != 19)) -> asleep[first] = 0; answer = WOKEN
    :: else -> answer = (was != 0 -> CALLED_BEFORE : NOT_ASLEEP)
    fi;
    was = 0 };
  if
  :: answer == NOT_ASLEEP ->
     d_step { if :: dead[first] && !SERVED(first) -> cap[first] = 0; answer = SWEPT :: else fi }
  :: else
  fi
}

/* Calls the rest of a line until one was asleep, and leaves `answer` WOKEN if so. */
inline rouse() {
  do
  :: BUG != 20 ->
     next_in_line();
     if
     :: first == NOBODY -> break
     :: first != NOBODY && called[first] == 0 ->
        call();
        if :: answer == WOKEN -> break :: else -> answer = 0 fi
     :: else
     fi
  :: else -> break
  od
}

/* With `watch` set, also rouses the first sleeper. */
inline deal() {
  if
  :: tickets != quiet ->
     atomic { after = 0; before = tickets + 1; s = 0 };
     next_open();
     do                                               /* call_those_due() */
     :: next_in_line();
        if :: first == NOBODY -> break :: else fi;
        call();
        if
        :: answer != SWEPT ->
           if
           :: answer == NOT_ASLEEP ->                 /* rouse_successor() */
              resume = after;
              rouse();
              atomic { watch = (watch || answer != WOKEN); after = resume; resume = 0 }
           :: else
           fi;
           atomic { somebody = 1; answer = 0; s++ };
           next_open()
        :: else -> answer = 0
        fi
     od;
     atomic { after = 0; before = tickets + 1; s = 0 };
     if
     :: watch -> rouse(); atomic { somebody = (somebody || answer == WOKEN); answer = 0 }
     :: else
     fi;
     atomic { first = 0; after = 0; before = (somebody -> 0 : tickets); somebody = 0 };
     do                                               /* note_quiet() */
     :: atomic { before != 0 && i < N && (cap[i] == 0 || BUG == 16) -> i++ }
     :: else -> break
     od;
     atomic { if :: i == N && quiet < before -> quiet = before :: else fi; i = 0; before = 0 }
  :: else
  fi;
  watch = 0
}

/* gn_grant_take(): deals to those before us, and takes what is left. Sets `holds`. */
inline take() {
  do
  :: atomic { s = 0; after = 0; before = mine };
     next_open();
     do
     :: tickets != quiet && s < CAP(_pid) ->
        next_in_line();
        if :: first == NOBODY -> break :: else -> s++; next_open() fi
     :: else -> break
     od;
     atomic {
       first = 0; after = 0; before = 0;
       if
       :: s >= CAP(_pid) -> s = 0; break
       :: s < CAP(_pid) && door[s] == 0 -> door[s] = _pid + 1; holds = s + 1; s = 0; break
       :: else
       fi }
  od
}

/* Sweeps the holders below the highest cap, and the waiters that were called. */
inline patrol() {
  due = 0;                                            MAY_CRASH;
  do
  :: d_step { i < N -> s = (cap[i] > s && (BUG != 21 || i == _pid) -> cap[i] : s); i++ }
  :: else -> i = 0; break
  od;
  do
  :: d_step { i < N ->
       if
       :: dead[i] && (door[0] == i + 1 || (s > 1 && door[1] == i + 1) || (cap[i] && called[i])) ->
          cap[i] = 0;
          door[0] = (door[0] == i + 1 -> 0 : door[0]);
          door[1] = (door[1] == i + 1 -> 0 : door[1])
       :: else
       fi;
       i++ }
  :: else -> atomic { i = 0; s = 0 }; break
  od;                                                 MAY_CRASH;
  deal()
}

active [N] proctype participant() {
  byte round, mine, holds, s, i, first, best, after, resume, before, was, answer;
  bit watch, somebody, woken;
  settled == _pid || FREE_RUN;
  do
  :: round < ROUNDS ->
     atomic { round++; mine = NOBODY };
     take();
     if :: holds -> goto served :: else fi;
     atomic { ticket[_pid] = 0; called[_pid] = 0 };   /* gn_queue_join() */
     cap[_pid] = CAP(_pid);                           MAY_CRASH;
     atomic { tickets++; mine = tickets };            MAY_CRASH;
     ticket[_pid] = mine;
     if :: BUG == 17 -> goto doze :: else fi;
look:
     atomic { woken = (called[_pid] != 0); called[_pid] = 0 };
     take();
     if
     :: holds -> goto served
     :: !holds && due && !(BUG == 22 && woken) -> patrol()
     :: else
     fi;
doze:
     atomic { woken = 0; asleep[_pid] = (called[_pid] == 0); SETTLE };
     FREE_RUN;
     /* Its fate is chosen first: a way out that stayed open would hide every stall. */
     if
     :: INTERRUPTS -> asleep[_pid] = 0
     :: MORTAL -> asleep[_pid] = 0; goto crash
     :: skip -> !asleep[_pid]; goto look
     fi;
served:
     atomic { woken = 0; SETTLE; FREE_RUN };          MAY_CRASH;
     if
     :: mine != NOBODY ->                             /* gn_queue_leave() */
        atomic { cap[_pid] = 0; watch = 1 };          MAY_CRASH;
        if :: BUG != 18 -> deal() :: else -> watch = 0 fi
     :: else
     fi;
     if
     :: holds ->
        if :: working[_pid] = 1; !working[_pid] :: !SLOW fi;
        atomic { door[holds - 1] = 0; holds = 0 };    MAY_CRASH;
        deal()
     :: else
     fi
  :: else -> break
  od;
  atomic { round = 0; mine = 0; finished++; goto done };
crash:
  atomic { crashes++; dead[_pid] = 1; finished++; round = 0; mine = 0; holds = 0; s = 0; first = 0;
           after = 0; resume = 0; before = 0; was = 0; watch = 0; somebody = 0; woken = 0 };
done: skip
}

#define IDLE(d)     (door[d] == 0 || dead[door[d] - 1])
#define OWED(x)     (asleep[x] && (IDLE(0) || (cap[x] > 1 && IDLE(1))))
#define ANY(P)      (P(0) || P(1) || P(2 % N) || P(3 % N))
#define SLEEPS(x)   asleep[x]
#define WORKS(x)    working[x]
#define ADMITS_1(x) (asleep[x] && cap[x] > 1)
/* The end of this holder's job hands a name over. */
#define HANDS(x)    (working[x] && (door[0] == x + 1 || ANY(ADMITS_1)))

/* Sets x to any that satisfies P. */
#define CHOOSE(P) if :: P(0) -> x = 0 :: P(1) -> x = 1 :: P(2 % N) -> x = 2 % N :: P(3 % N) -> x = 3 % N fi

inline pass_time(age) {
  due = 1;
  for (x : 0 .. N - 1) {
    called[x] = (called[x] != 0 && called[x] < age -> age : called[x]);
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
          /* Any one sleeper's timer must mend it. So must a handover, as a busy queue has no other. */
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
