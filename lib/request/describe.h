/* Putting a want into words, for messages and listings. What does not fit ends in "...". */
#ifndef GETNAME_REQUEST_DESCRIBE_H
#define GETNAME_REQUEST_DESCRIBE_H

#include <inttypes.h>

#include "protocol/want.h"

enum { NUMBER_SIZE = sizeof("18446744073709551615") };

/* Why a request has failed or still waits. It is empty if errno says all there is to say. */
struct reason {
    char text[DESCRIPTION_SIZE + 200];
};

#define REASON_OVERFLOW "the value for name %" PRIu64 " overflows 64 bits"

/* Writes the reason, and returns `error`. */
__attribute__((format(printf, 3, 4))) int gn_reason(struct reason *reason, int error,
                                                    const char *format, ...);

/* The value of one entry of the set. A number is written into `number`. */
const char *gn_describe_value(const struct want *want, uint32_t index, char number[NUMBER_SIZE]);
/* "a,b,c" */
void gn_describe_list(char *text, size_t size, const char *const *items, uint32_t count);
/* "a name below 4", "2 names below 4", or with a limit of 0, "a name" */
void gn_describe_names(char *text, size_t size, uint32_t count, uint32_t limit);
/* The same for plain names; otherwise "2", "one of 2,3", "2 of 8000,8010,...,8070", "all of 0,1" */
void gn_describe_want(char *text, size_t size, const struct want *want);

#endif
