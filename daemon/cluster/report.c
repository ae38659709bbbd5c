#include "report.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/log.h"

static const char *subject;

void report_on(const char *pool)
{
    subject = pool;
}

int report(int status, const char *format, ...)
{
    char message[1024];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(message, sizeof(message), format, arguments);
    va_end(arguments);
    log_line(status == EX_OK ? LOG_WARNING : LOG_ERR, "pool '%s': %s", subject, message);
    return status;
}

void *must_have(void *memory)
{
    if (memory == NULL) {
        log_line(LOG_ERR, "out of memory");
        exit(EX_OSERR);
    }
    return memory;
}

char *format_text(const char *format, ...)
{
    va_list arguments;
    char *text;

    va_start(arguments, format);
    if (vasprintf(&text, format, arguments) < 0)
        text = NULL;
    va_end(arguments);
    return must_have(text);
}
