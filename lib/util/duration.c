#include "util/duration.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { SECOND = 1000, MINUTE = 60 * SECOND, HOUR = 60 * MINUTE, DAY = 24 * HOUR, SPELLINGS = 5 };

static const struct {
    int ms;
    const char *spellings[SPELLINGS];
} units[] = {
    {1, {"ms", "msec"}},
    {SECOND, {"s", "sec", "secs", "second", "seconds"}},
    {MINUTE, {"m", "min", "mins", "minute", "minutes"}},
    {HOUR, {"h", "hr", "hrs", "hour", "hours"}},
    {DAY, {"d", "day", "days"}},
    {7 * DAY, {"w", "week", "weeks"}},
};

/* Returns the unit's length in milliseconds, or 0 if there is no such unit. */
static int find_unit(const char *text, size_t length)
{
    for (size_t i = 0; i < sizeof(units) / sizeof(units[0]); i++) {
        for (int j = 0; j < SPELLINGS && units[i].spellings[j] != NULL; j++) {
            if (strlen(units[i].spellings[j]) == length &&
                strncmp(units[i].spellings[j], text, length) == 0)
                return units[i].ms;
        }
    }
    return 0;
}

bool gn_duration_parse(const char *text, int64_t *ms)
{
    const char *next = text;
    double sum = 0;

    do {
        char *end;
        double number = strtod(next, &end);

        if (!(isdigit((unsigned char)*next) || *next == '.') || end == next)
            return false;

        const char *unit = end + strspn(end, " ");
        size_t length = strspn(unit, "abcdefghijklmnopqrstuvwxyz");
        int unit_ms = next == text && *unit == '\0' ? SECOND : find_unit(unit, length);

        if (unit_ms == 0)
            return false;
        sum += number * unit_ms;
        next = unit + length + strspn(unit + length, " ");
    } while (*next != '\0');
    *ms = sum > 1e15 ? INT64_MAX : (int64_t)sum + ((double)(int64_t)sum < sum);
    return true;
}
