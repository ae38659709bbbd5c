#include "common/debug.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "util/escape.h"

void debug(const char *format, ...)
{
    const char *setting = getenv("GETNAME_DEBUG");
    char line[512];
    char escaped[TEXT_ESCAPED_SIZE(sizeof(line))];
    va_list arguments;

    if (setting == NULL || setting[0] == '\0' || strcmp(setting, "0") == 0)
        return;
    va_start(arguments, format);
    vsnprintf(line, sizeof(line), format, arguments);
    va_end(arguments);
    gn_escape(escaped, line, TEXT_TERMINAL);
    fprintf(stderr, "getname: debug: %s\n", escaped);
}
