/* Putting a request into words, for messages and listings. What does not fit ends in "...". */
#ifndef GETNAME_WORDING_H
#define GETNAME_WORDING_H

#include <inttypes.h>

#include "protocol/want.h"

enum { WORDING_SIZE = 200, NUMBER_SIZE = sizeof("18446744073709551615") };

#define WORDING_OVERFLOW "the value for name %" PRIu64 " overflows 64 bits"

/* Whether names are all that a want's values say, so that a listing needs no text for it. */
static inline bool gn_wording_plain(const struct want *want)
{
    return want->items == NULL && want->base == 0 && want->stride == 1;
}

/* One value of a want's set: among `items`, or else in `number`. */
const char *gn_wording_value(const struct want *want, const char *const *items, uint32_t index,
                             char number[NUMBER_SIZE]);
/* "a,b,c" */
void gn_wording_list(char *text, size_t size, const char *const *items, uint32_t count);
/* "a name below 4", "2 names below 4", or with a limit of 0, "a name" */
void gn_wording_names(char *text, size_t size, uint32_t count, uint32_t limit);
/* That, or "2", "one of 2,3", "2 of 8000,8010,...,8070", "all of 0,1" */
void gn_wording_wanted(char *text, size_t size, const struct want *want, const char *const *items,
                       bool bounded);

#endif
