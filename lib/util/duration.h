/* Lengths of time as people write them. For the programs; the library takes milliseconds. */
#ifndef GETNAME_UTIL_DURATION_H
#define GETNAME_UTIL_DURATION_H

#include <stdbool.h>
#include <stdint.h>

#define DURATION_RULE "a number of seconds, or a time such as 10m, 1h30m or 2d"

/*
 * Reads a number of seconds, or a sum of numbers with units: "0.5", "10min", "1h30m", "2 days".
 * The result is rounded up to milliseconds, and is INT64_MAX if it exceeds 30,000 years.
 * Returns false for anything else. "1h30" is refused, since its 30 could be minutes or seconds.
 */
bool gn_duration_parse(const char *text, int64_t *ms);

#endif
