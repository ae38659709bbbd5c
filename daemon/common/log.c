#include "common/log.h"

#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "util/escape.h"

const char *log_program = "getnamed";

/* The variable is inherited, so it counts only if it names our own standard error. */
static bool logging_to_journal(void)
{
    const char *stream = getenv("JOURNAL_STREAM");
    struct stat status;
    char ours[48];

    if (stream == NULL || fstat(STDERR_FILENO, &status) < 0)
        return false;
    snprintf(ours, sizeof(ours), "%ju:%ju", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino);
    return strcmp(stream, ours) == 0;
}

void log_line(int priority, const char *format, ...)
{
    char message[1024];
    char escaped[TEXT_ESCAPED_SIZE(sizeof(message))];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(message, sizeof(message), format, arguments);
    va_end(arguments);
    gn_escape(escaped, message, TEXT_TERMINAL);
    if (logging_to_journal())
        fprintf(stderr, "<%d>%s\n", priority, escaped);
    else
        fprintf(stderr, "%s: %s\n", log_program, escaped);
}
