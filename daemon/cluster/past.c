#include "past.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "report.h"

/* Each line is "LINEAGE TURN SEEN", with numbers of a fixed width. The latest line is first. */
enum { LINE_SIZE = TOKEN_LENGTH + 1 + 10 + 1 + 18 + 1, PAST_SIZE = 64 * LINE_SIZE + 1 };

int past_add(const char *pool, const struct assignment *assignment)
{
    char text[PAST_SIZE];

    snprintf(text, sizeof(text), "%s %010" PRIu32 " %018" PRId64 "\n", assignment->lineage,
             assignment->turn, assignment->seen);
    claim_read_file(pool, "past", text + strlen(text), sizeof(text) - strlen(text));

    int error = claim_write_file(pool, "past", text);

    return error == 0
               ? EX_OK
               : report(EX_IOERR, "cannot write to %s: %s", claim_directory(), strerror(-error));
}

bool past_has(const char *pool, const struct assignment *assignment)
{
    char text[PAST_SIZE];

    claim_read_file(pool, "past", text, sizeof(text));

    char *rest = strstr(text, assignment->lineage);

    if (rest == NULL)
        return false;

    unsigned long turn = strtoul(rest + strlen(assignment->lineage), &rest, 10);
    long long seen = strtoll(rest, NULL, 10);

    /* Anything later was written by a copy of this host, which may be using the block. */
    return assignment->turn <= turn && assignment->seen <= seen;
}
