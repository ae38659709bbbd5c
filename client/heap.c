#include "heap.h"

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

FILE *draft_begin(struct draft *draft)
{
    draft->out = must_have(open_memstream(&draft->text, &draft->size));
    return draft->out;
}

char *draft_end(struct draft *draft)
{
    bool whole = !ferror(draft->out);

    return must_have(fclose(draft->out) == 0 && whole ? draft->text : NULL);
}
