#include "fault.h"

#include <errno.h>
#include <setjmp.h>
#include <signal.h>
#include <stdbool.h>
#include <stddef.h>

static sigjmp_buf escape;
static volatile sig_atomic_t shielded;

/* Pool memory is only touched by plain loads and stores, never from inside libc or libuv. */
static void on_sigbus(int signal_number)
{
    if (shielded)
        siglongjmp(escape, 1);
    signal(signal_number, SIG_DFL);
    raise(signal_number);
}

int fault_shield(int (*work)(void *context), void *context)
{
    static bool installed;

    if (!installed) {
        /* SA_NODEFER leaves the mask alone, so that sigsetjmp() need not save it. */
        struct sigaction action = {.sa_handler = on_sigbus, .sa_flags = SA_NODEFER};

        installed = sigaction(SIGBUS, &action, NULL) == 0;
    }
    if (sigsetjmp(escape, 0) != 0) {
        shielded = false;
        return -EUCLEAN;
    }
    shielded = true;

    int result = work(context);

    shielded = false;
    return result;
}
