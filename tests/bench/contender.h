/* Ways to get a slot. All are called through pointers, so none is inlined into the timed loop. */
#ifndef GETNAME_BENCH_CONTENDER_H
#define GETNAME_BENCH_CONTENDER_H

struct contender {
    const char *name;
    void *(*open)(void);
    int (*acquire)(void *handle); /* returns the lowest free slot */
    int (*release)(void *handle);
    void (*close)(void *handle); /* releases nothing, where the contender allows that */
};

enum { SLOTS = 16384 };

extern const struct contender getname_contender;
/* Compare-and-swap on a bitmap. A dead holder's slot is lost: this is the least possible cost. */
extern const struct contender bitmap_contender;
/* A table under a robust mutex. It records PIDs, and would need a reaper to use them. */
extern const struct contender mutex_contender;
/* flock(2) on one file after another, in tmpfs. Crash-safe. */
extern const struct contender flock_contender;
/* A bitmap in Redis, one round trip for each call. It would need expiry to be crash-safe. */
extern const struct contender redis_contender;

enum { CONTENDERS = 5 };

extern const struct contender *const contenders[CONTENDERS];

/* Takes a name with a handle of its own, and keeps it until the process ends. */
int take_name(void);

/* These make what the contenders share. Files go into the current directory. */
void contenders_set_up(void);
void contenders_tear_down(void);
void memory_set_up(void);
void flock_set_up(void);
void redis_set_up(void);
void redis_tear_down(void);

/* Takes one slot directly, and keeps it until the process ends. */
void flock_take(int slot);

#endif
