#include "output/xalloc.h"

#include <stdarg.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sysexits.h>

void *must_have(void *memory)
{
    if (memory == NULL) {
        fputs("getname: out of memory\n", stderr);
        exit(EX_OSERR);
    }
    return memory;
}

char *must_format(const char *format, ...)
{
    va_list arguments;
    char *text;

    va_start(arguments, format);

    int length = vasprintf(&text, format, arguments);

    va_end(arguments);
    return must_have(length >= 0 ? text : NULL);
}

FILE *strbuf_begin(struct strbuf *strbuf)
{
    strbuf->out = must_have(open_memstream(&strbuf->text, &strbuf->size));
    return strbuf->out;
}

char *strbuf_end(struct strbuf *strbuf)
{
    bool whole = !ferror(strbuf->out);

    return must_have(fclose(strbuf->out) == 0 && whole ? strbuf->text : NULL);
}
