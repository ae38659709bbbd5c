#include "os/wait.h"

#include <errno.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

/*
 * From <linux/futex.h>, which musl lacks. Not the _PRIVATE variants, since processes share
 * the word.
 */
enum { FUTEX_SHARED_WAIT = 0, FUTEX_SHARED_WAKE = 1 };

static int64_t read_ms(clockid_t clock)
{
    struct timespec now;

    clock_gettime(clock, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

int64_t gn_clock_ms(void)
{
    return read_ms(CLOCK_MONOTONIC);
}

int64_t gn_boot_ms(void)
{
    return read_ms(CLOCK_BOOTTIME);
}

int64_t gn_realtime_ms(void)
{
    return read_ms(CLOCK_REALTIME);
}

int gn_futex_wait(_Atomic uint32_t *word, int64_t timeout_ms)
{
    /* The kernel's timespec, which is not libc's where a 32-bit libc has 64-bit time. */
    const long timeout[2] = {(long)(timeout_ms / 1000), (long)(timeout_ms % 1000) * 1000000};

    if (syscall(SYS_futex, word, FUTEX_SHARED_WAIT, 0, timeout, NULL, 0) == 0 || errno == EAGAIN)
        return 0;
    return -errno;
}

bool gn_futex_wake(_Atomic uint32_t *word)
{
    return syscall(SYS_futex, word, FUTEX_SHARED_WAKE, 1, NULL, NULL, 0) > 0;
}

void gn_spin(uint32_t turns)
{
    for (uint32_t i = 0; i < turns; i++) {
#if defined(__x86_64__) || defined(__i386__)
        __builtin_ia32_pause();
#elif defined(__aarch64__)
        __asm__ volatile("isb" ::: "memory");
#else
        __asm__ volatile("" ::: "memory");
#endif
    }
}

void gn_stand_back(void)
{
    gn_spin(32);
}

void gn_sleep_ms(uint32_t ms)
{
    struct timespec span = {.tv_sec = (time_t)(ms / 1000), .tv_nsec = (long)(ms % 1000) * 1000000};

    nanosleep(&span, NULL);
}
