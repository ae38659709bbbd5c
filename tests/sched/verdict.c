#include "verdict.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static void (*replay_printer)(void);

void verdict_on_failure(void (*print_replay)(void))
{
    replay_printer = print_replay;
}

void verdict_fail(const char *format, ...)
{
    va_list arguments;

    fputs("FAILED: ", stdout);
    va_start(arguments, format);
    vprintf(format, arguments);
    va_end(arguments);
    putchar('\n');
    if (replay_printer != NULL) {
        fputs("replay by adding: ", stdout);
        replay_printer();
    }
    exit(1);
}
