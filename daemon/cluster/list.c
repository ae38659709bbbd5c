#include "list.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "report.h"
#include "util/escape.h"

enum {
    STALEST = 3,
    HOST_SIZE = TEXT_ESCAPED_SIZE(HOST_NAME_SIZE),
};

static uint32_t last_of(const struct ledger *ledger, const struct assignment *assignment)
{
    return assignment->first + ledger->shape.size - 1;
}

void list_print(const struct ledger *ledgers, size_t count)
{
    static const char heading[] = "POOL";
    int width = sizeof(heading) - 1;

    for (size_t i = 0; i < count; i++) {
        if ((int)strlen(ledgers[i].pool) > width)
            width = (int)strlen(ledgers[i].pool);
    }
    printf("%-*s  %5s  %7s  %7s  %5s  HOST\n", width, heading, "BLOCK", "FIRST", "LAST", "SEEN");
    for (const struct ledger *ledger = ledgers; ledger < ledgers + count; ledger++) {
        for (size_t i = 0; i < ledger->count; i++) {
            const struct assignment *assignment = &ledger->assignments[i];
            char host[HOST_SIZE];
            char age[AGE_SIZE];

            gn_escape(host, assignment->host, TEXT_TERMINAL);
            printf("%-*s  %5" PRIu32 "  %7" PRIu32 "  %7" PRIu32 "  %5s  %s\n", width, ledger->pool,
                   assignment->first / ledger->shape.size, assignment->first,
                   last_of(ledger, assignment), assignment_age_text(assignment, age), host);
        }
    }
}

void list_print_json(const struct ledger *ledgers, size_t count)
{
    printf("{\"pools\": [");
    for (const struct ledger *ledger = ledgers; ledger < ledgers + count; ledger++) {
        printf("%s\n  {\"pool\": \"%s\", ", ledger != ledgers ? "," : "", ledger->pool);
        if (ledger->count != 0)
            printf("\"names\": %" PRIu32 ", \"max\": %" PRIu32, ledger->shape.names,
                   ledger->shape.size);
        else
            printf("\"names\": null, \"max\": null");
        printf(", \"blocks\": [");
        for (size_t i = 0; i < ledger->count; i++) {
            const struct assignment *assignment = &ledger->assignments[i];
            char host[HOST_SIZE];

            gn_escape(host, assignment->host, TEXT_JSON);
            printf("%s\n    {\"block\": %" PRIu32 ", \"first\": %" PRIu32 ", \"last\": %" PRIu32
                   ", \"host\": \"%s\", \"seen\": %" PRId64 ", \"age\": %" PRId64 "}",
                   i != 0 ? "," : "", assignment->first / ledger->shape.size, assignment->first,
                   last_of(ledger, assignment), host, assignment->seen, assignment_age(assignment));
        }
        printf("]}");
    }
    puts("]}");
}

static int by_seen(const void *a, const void *b)
{
    const struct assignment *x = a;
    const struct assignment *y = b;

    return (x->seen > y->seen) - (x->seen < y->seen);
}

int list_report_full(const struct ledger *ledger)
{
    struct assignment *assignments = must_have(calloc(ledger->count, sizeof(*assignments)));
    char stalest[STALEST * (HOST_NAME_SIZE + AGE_SIZE + 16)] = "";

    memcpy(assignments, ledger->assignments, ledger->count * sizeof(*assignments));
    qsort(assignments, ledger->count, sizeof(*assignments), by_seen);
    for (size_t i = 0; i < ledger->count && i < STALEST; i++) {
        size_t length = strlen(stalest);
        char age[AGE_SIZE];

        snprintf(stalest + length, sizeof(stalest) - length, "%s'%s' (%s ago)", i != 0 ? ", " : "",
                 assignments[i].host, assignment_age_text(&assignments[i], age));
    }
    free(assignments);
    return report(
        EX_TEMPFAIL,
        "no block is left of %zu; 'getname-cluster --system forget HOST' frees that of a host "
        "which is gone for good, and 'reap' those of many. Seen longest ago: %s",
        ledger->count, stalest);
}
