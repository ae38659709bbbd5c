/* Clocks, futexes and spinning: how time passes for the library. */
#ifndef GETNAME_WAIT_H
#define GETNAME_WAIT_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

/* For one process's own deadlines. */
int64_t gn_clock_ms(void);
/* For times that others read: a time namespace shifts every clock but this one. */
int64_t gn_realtime_ms(void);

/* The present as a word for others to read, never 0. */
static inline uint32_t gn_moment(void)
{
    return (uint32_t)gn_realtime_ms() | 1;
}

/* Whether a moment is over `ms` ago. It is also if the clock was set back that far. */
static inline bool gn_moment_past(uint32_t moment, uint32_t ms)
{
    uint32_t now = gn_moment();

    return now - moment > ms && moment - now > ms;
}

/* Whether the time has come for a moment that was set at most `ms` ahead; 0 always has. */
static inline bool gn_moment_reached(uint32_t moment, uint32_t ms)
{
    return moment == 0 || moment - gn_moment() - 1 >= ms;
}

/* Sleeps while the word is 0. Returns 0, -ETIMEDOUT or -EINTR. */
int gn_futex_wait(_Atomic uint32_t *word, int64_t timeout_ms);
/* Returns whether somebody was asleep on the word. */
bool gn_futex_wake(_Atomic uint32_t *word);

/* Backs off for some turns of a busy loop, with no system call. */
void gn_spin(uint32_t turns);
/* Leaves a cache line to another processor, for about a microsecond. */
void gn_stand_back(void);
void gn_sleep_ms(uint32_t ms);

#endif
