#include "os/thread.h"

#include <sched.h>
#include <signal.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "os/wait.h"

enum { STACK_SIZE = 256 * 1024 };
/* A debugger that is slow to collect a thread must not hold up the program. */
enum { GONE_WITHIN_MS = 100 };

static void *begin(void *argument)
{
    struct thread *thread = argument;

    thread->id = (int32_t)syscall(SYS_gettid);
    thread->run(thread->context);
    return NULL;
}

bool gn_thread_start(struct thread *thread, void (*run)(void *context), void *context)
{
    pthread_attr_t attributes;
    sigset_t all;
    sigset_t previous;

    *thread = (struct thread){.run = run, .context = context};
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_SIZE);
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &previous);
    thread->running = pthread_create(&thread->handle, &attributes, begin, thread) == 0;
    pthread_sigmask(SIG_SETMASK, &previous, NULL);
    pthread_attr_destroy(&attributes);
    return thread->running;
}

void gn_thread_join(struct thread *thread)
{
    pthread_join(thread->handle, NULL);
    thread->running = false;

    /* pthread_join() returns while the kernel is still removing the thread. */
    int64_t end = gn_clock_ms() + GONE_WITHIN_MS;

    while (syscall(SYS_tgkill, getpid(), thread->id, 0) == 0 && gn_clock_ms() < end)
        sched_yield();
}
