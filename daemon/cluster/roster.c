#include "roster.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "os/text.h"
#include "report.h"

enum {
    STALEST = 3,
    LATELY_SECONDS = 3600, /* many times the period of the timer */
    HOST_SIZE = TEXT_ESCAPED_SIZE(CLAIM_HOST_MAX + 1),
};

static uint32_t last_of(const struct ledger *ledger, const struct deed *deed)
{
    return deed->first + ledger->shape.size - 1;
}

void roster_print(const struct ledger *ledgers, size_t count)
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
            const struct deed *deed = &ledger->deeds[i];
            char host[HOST_SIZE];
            char age[AGE_SIZE];

            gn_text_escape(host, deed->host, TEXT_TERMINAL);
            printf("%-*s  %5" PRIu32 "  %7" PRIu32 "  %7" PRIu32 "  %5s  %s\n", width, ledger->pool,
                   deed->first / ledger->shape.size, deed->first, last_of(ledger, deed),
                   deed_age_text(deed, age), host);
        }
    }
}

void roster_print_json(const struct ledger *ledgers, size_t count)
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
            const struct deed *deed = &ledger->deeds[i];
            char host[HOST_SIZE];

            gn_text_escape(host, deed->host, TEXT_JSON);
            printf("%s\n    {\"block\": %" PRIu32 ", \"first\": %" PRIu32 ", \"last\": %" PRIu32
                   ", \"host\": \"%s\", \"seen\": %" PRId64 ", \"age\": %" PRId64 "}",
                   i != 0 ? "," : "", deed->first / ledger->shape.size, deed->first,
                   last_of(ledger, deed), host, deed->seen, deed_age(deed));
        }
        printf("]}");
    }
    puts("]}");
}

static int by_seen(const void *a, const void *b)
{
    const struct deed *x = a;
    const struct deed *y = b;

    return (x->seen > y->seen) - (x->seen < y->seen);
}

int roster_report_full(const struct ledger *ledger)
{
    struct deed *deeds = must_have(calloc(ledger->count, sizeof(*deeds)));
    char stalest[STALEST * (CLAIM_HOST_MAX + AGE_SIZE + 16)] = "";

    memcpy(deeds, ledger->deeds, ledger->count * sizeof(*deeds));
    qsort(deeds, ledger->count, sizeof(*deeds), by_seen);
    for (size_t i = 0; i < ledger->count && i < STALEST; i++) {
        size_t length = strlen(stalest);
        char age[AGE_SIZE];

        snprintf(stalest + length, sizeof(stalest) - length, "%s'%s' (%s ago)", i != 0 ? ", " : "",
                 deeds[i].host, deed_age_text(&deeds[i], age));
    }
    free(deeds);
    return report(
        EX_TEMPFAIL,
        "no block is left of %zu; 'getname-cluster --system forget HOST' frees that of a host "
        "which is gone for good. Seen longest ago: %s",
        ledger->count, stalest);
}

int roster_forget(struct ledger *ledger, const char *host, bool *found)
{
    struct deed gone = {0};
    const struct deed *deed;
    char age[AGE_SIZE];
    int status;

    while ((status = ledger_read(ledger)) == EX_OK && (deed = ledger_host(ledger, host)) != NULL) {
        gone = *deed;
        status = ledger_delete(ledger, deed);
        if (status != EX_OK)
            break;
    }
    if (status != EX_OK || *gone.line == '\0')
        return status;
    *found = true;
    if (deed_age(&gone) < LATELY_SECONDS) {
        report(EX_OK,
               "warning: '%s' is forgotten, but was seen only %s ago. If it still runs, it goes on "
               "giving names that the next host to join gets too; run 'join' or 'leave' on it now",
               host, deed_age_text(&gone, age));
    }
    return EX_OK;
}
