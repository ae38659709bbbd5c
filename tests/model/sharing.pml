/*
 * Sharing, as in lib/protocol/unique.c. N handles ask for the same item. Each accepts from 1 to
 * N holders, and tries any slot below that number. The property: the item never has more
 * holders than the strictest of them accepts.
 *
 * Each handle has a name of its own, so that no splitter helps. A handle that dies leaves its
 * record as it is, like a handle that is slow, so crashes need no steps of their own.
 */
#ifndef BUG
#define BUG 0
#endif

/* The records. */
bit  inside[N];
byte share[N];          /* 0 while FLAG_PUBLISHED is clear */
byte slot[N];

byte accepts[N];        /* for the assertion: a holder's share, or 0 */

#define HOLDERS     ((accepts[0] != 0) + (accepts[1] != 0) + (N > 2 && accepts[2 % N] != 0))
#define CONTENT(x)  (accepts[x] == 0 || HOLDERS <= accepts[x])

/* gn_value_conflicts(), which reads a record's state, then its flags, and then its key. */
inline check() {
  atomic { least = mine; count = 1 };
  do
  :: i < N && !conflict ->
     if
     :: i != _pid && inside[i] ->
        theirs = share[i];
        d_step {
          if
          :: theirs != 0 ->
             least = (theirs < least && BUG != 28 -> theirs : least);
             count++;
             conflict = (slot[i] == slot[_pid] || (count > least && BUG != 29))
          :: else
          fi;
          theirs = 0; i++ }
     :: else -> i++
     fi
  :: else -> break
  od;
  atomic { i = 0; least = 0; count = 0 }
}

active [N] proctype handle() {
  byte round, mine, wanted, i, theirs, least, count;
  bit conflict;
  do
  :: round < ROUNDS ->
     atomic { round++; select (mine : 1 .. N); select (wanted : 0 .. mine - 1); share[_pid] = 0 };
     atomic { slot[_pid] = wanted; wanted = 0 };      /* gn_value_publish() */
     if :: BUG != 30 -> share[_pid] = mine :: else fi;
     inside[_pid] = 1;                                /* the splitter */
     check();
     if :: BUG == 30 -> share[_pid] = mine :: else fi;
     if
     :: !conflict ->
        atomic { accepts[_pid] = mine; assert(CONTENT(0) && CONTENT(1) && CONTENT(2 % N)) };
        accepts[_pid] = 0
     :: else
     fi;
     atomic { inside[_pid] = 0; conflict = 0; mine = 0 }
  :: else -> break
  od
}
