/*
 * Published values, as in lib/protocol/{unique,take}.c. There are two names and two
 * values, in any pairing. The property: no two holders have the same value. sharing.pml
 * has values that accept several holders.
 *
 * A door is taken in one step here; records.pml has the steps.
 */
#ifndef CRASHES
#define CRASHES 0
#endif
#ifndef BUG
#define BUG 0
#endif

#define AWAY 2
#define MAY_CRASH if :: crashes < CRASHES -> goto crash :: skip fi

byte door[2];           /* 0, or the holder + 1 */
byte splitter[N] = AWAY;
bit  published[N], item[N], dead[N];
bit  mixed;
byte holders[2];        /* of each value */
byte crashes, finished;

#define LOCALS byte i, seen; bit s, value, taken

inline note_mixed() {
  if :: value != s && BUG != 24 -> mixed = 1 :: else fi
}

inline publish() {
  if :: BUG != 25 -> note_mixed() :: else fi;
  published[_pid] = 0;
  item[_pid] = value;
  published[_pid] = 1
}

/* gn_value_conflicts(), which reads each record in three steps. */
inline check() {
  if
  :: BUG == 23 || (value == s && !mixed)
  :: else ->
     do
     :: i < N && !taken ->
        seen = splitter[i];
        if
        :: i != _pid && (seen != AWAY || BUG == 27) && seen != s && published[i] ->
           taken = (item[i] == value)
        :: else
        fi;
        atomic { seen = 0; i++ }
     :: else -> i = 0; break
     od
  fi
}

active [N] proctype handle() {
  LOCALS;
  byte round;
  bit late;
  do
  :: round < ROUNDS ->
     atomic { round++;
              if :: s = 0 :: s = 1 fi; if :: value = 0 :: value = 1 fi;
              if :: late = 0 :: late = 1 fi };        /* gn_take_adopt() */
     if :: !late -> publish(); MAY_CRASH :: else fi;
     if :: BUG == 26 -> check() :: else fi;
     splitter[_pid] = s;                                 MAY_CRASH;
     if
     :: atomic { door[s] == 0 -> door[s] = _pid + 1 };
        if :: late -> publish() :: else fi;             MAY_CRASH;
        if :: BUG != 26 -> check() :: else fi;
        if :: BUG == 25 -> note_mixed() :: else fi;
        if
        :: !taken ->
           atomic { holders[value]++; assert(holders[value] == 1) };
           if :: break :: holders[value]-- fi
        :: else
        fi;
        door[s] = 0;                                  MAY_CRASH
     :: else
     fi;
     atomic { splitter[_pid] = AWAY; taken = 0; s = 0; value = 0; late = 0 }
  :: break
  od;
  goto done;
crash:
  atomic { crashes++; dead[_pid] = 1 };
done:
  atomic { round = 0; s = 0; value = 0; late = 0; taken = 0; finished++ }
}

/* Frees the records of the dead at any moment. As in release 1.0, it ignores published values. */
active proctype sweeper() {
  LOCALS;
  do
  :: d_step { dead[i] -> dead[i] = 0; splitter[i] = AWAY;
              door[0] = (door[0] == i + 1 -> 0 : door[0]);
              door[1] = (door[1] == i + 1 -> 0 : door[1]) }
  :: atomic { crashes != 0 && !dead[i] && (dead[0] || dead[1] || dead[2 % N]) -> i = (i + 1) % N }
  :: finished == N && !dead[0] && !dead[1] && !dead[2 % N] -> break
  od;
  /* A value that nobody holds can be had, at any open door. */
  atomic { i = 0; if :: s = 0 :: s = 1 fi; if :: value = 0 :: value = 1 fi };
  if
  :: door[s] == 0 && holders[value] == 0 -> check(); assert(!taken)
  :: else
  fi
}
