/* Clocks, futexes and spinning. */
#ifndef GETNAME_WAIT_H
#define GETNAME_WAIT_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

/* The monotonic clock, for a process's own deadlines. */
int64_t gn_clock_ms(void);
/* Like the monotonic clock, but it also runs while the machine is suspended. */
int64_t gn_boot_ms(void);
/* The wall clock, for times that other processes read. No time namespace shifts it. */
int64_t gn_realtime_ms(void);

/* A moment is the wall clock in milliseconds, cut to 32 bits and never 0. Returns the present. */
static inline uint32_t gn_moment(void)
{
    return (uint32_t)gn_realtime_ms() | 1;
}

/* Whether a moment is more than `ms` ago, or as far ahead because the clock was set back. */
static inline bool gn_moment_past(uint32_t moment, uint32_t ms)
{
    uint32_t now = gn_moment();

    return now - moment > ms && moment - now > ms;
}

/* Whether a moment that was set at most `ms` ahead has come. A moment of 0 always has. */
static inline bool gn_moment_reached(uint32_t moment, uint32_t ms)
{
    return moment == 0 || moment - gn_moment() - 1 >= ms;
}

/* Sleeps while the word is 0. Returns 0, -ETIMEDOUT or -EINTR. */
int gn_futex_wait(_Atomic uint32_t *word, int64_t timeout_ms);
/* Wakes one sleeper on the word, and returns whether there was any. */
bool gn_futex_wake(_Atomic uint32_t *word);

/* Backs off for some turns of a busy loop, with no system call. */
void gn_spin(uint32_t turns);
/* Pauses for about a microsecond, so that another processor can keep a contended cache line. */
void gn_stand_back(void);
void gn_sleep_ms(uint32_t ms);

#endif
