#include "protocol/recheck.h"

#include <errno.h>
#include <stdlib.h>

#include "os/wait.h"
#include "protocol/queue.h"
#include "protocol/scan.h"
#include "shm/flags.h"

enum {
    LASTING_MS = 30000,
    /* A longer time between two refusals counts as this, since the value may have been usable. */
    INTERVAL_MAX_MS = 10000,
};

/* What a waiter remembers of one value that it has refused. */
struct refusal {
    uint32_t latest; /* the moment at which the check last refused it; 0 after a pass */
    uint32_t age_ms; /* for how long in all the check has refused it, up to LASTING_MS */
    bool recent;
    struct turn gave_way_to; /* since then; the ticket is 0 for nobody */
};

/* The repeats of an item have one refusal between them. */
static struct refusal *refusal_of(const struct want *want, uint32_t index)
{
    return &want->refusals[want->items != NULL ? want->items[index].first : index];
}

static bool earlier(uint32_t moment, uint32_t than)
{
    return moment != 0 && (int32_t)(moment - than) < 0;
}

static void find_oldest(struct want *want)
{
    want->refused_at = 0;
    for (uint32_t i = 0; i < want->verdict_count; i++) {
        uint32_t moment =
            gn_want_verdict(want, i) == VERDICT_REFUSED ? refusal_of(want, i)->latest : 0;

        if (want->refused_at == 0 || earlier(moment, want->refused_at))
            want->refused_at = moment;
    }
}

static void repeat(struct refusal *refusal)
{
    uint32_t now = gn_moment();
    uint32_t interval = refusal->latest != 0 ? now - refusal->latest : 0;

    if (refusal->age_ms < LASTING_MS)
        refusal->age_ms += interval < INTERVAL_MAX_MS ? interval : INTERVAL_MAX_MS;
    refusal->recent = refusal->latest == 0 || refusal->age_ms < LASTING_MS;
    refusal->latest = now;
    refusal->gave_way_to.ticket = 0;
}

int gn_recheck_note(struct want *want)
{
    if (want->refusals == NULL)
        want->refusals = calloc(gn_want_size(want), sizeof(*want->refusals));
    if (want->refusals == NULL)
        return -ENOMEM;
    for (uint32_t i = 0; i < want->picked; i++) {
        struct refusal *refusal = refusal_of(want, want->picks[i].index);
        enum verdict verdict = gn_want_verdict(want, want->picks[i].index);

        if (verdict == VERDICT_PASSED)
            refusal->latest = 0;
        else if (verdict == VERDICT_REFUSED)
            repeat(refusal);
    }
    for (uint32_t i = 0; i < want->verdict_count; i++) {
        if (want->verdicts[i] == VERDICT_REFUSED && refusal_of(want, i)->recent)
            want->verdicts[i] |= VERDICT_RECENT;
    }
    find_oldest(want);
    return 0;
}

/* Scans the whole queue. Returns the waiter with the oldest refusal, or NO_RECORD if that is us. */
static uint32_t find_older_refusal(struct scan *scan, const struct want *want, uint32_t own)
{
    uint32_t oldest = want->refused_at;
    uint32_t record = NO_RECORD;

    scan->usage.shows_checks = true;
    gn_usage_read_values(&scan->usage);
    while (gn_scan_next(scan)) {
        const struct want *theirs = &scan->other.want;

        if (scan->waiter.turn.record != own && (scan->waiter.flags & FLAG_CHECKING) == 0 &&
            gn_want_count_verdicts(theirs, VERDICT_REFUSED) != 0 &&
            earlier(theirs->refused_at, oldest)) {
            oldest = theirs->refused_at;
            record = scan->waiter.turn.record;
        }
        gn_scan_reserve(scan);
    }
    return record;
}

/* Rule 1. Returns whether somebody else is to have the entry first, and remembers who. */
static bool gives_way(struct usage *usage, const struct want *want, uint32_t index)
{
    const struct view *view = &usage->segment->view;
    struct turn *waiter = &refusal_of(want, index)->gave_way_to;

    if (waiter->ticket != 0 && gn_iterator_ticket(view, waiter->record) != waiter->ticket)
        return false;

    struct blocker user = gn_choose_reserver(usage, want, index);

    if (user.use != USE_RESERVED && user.use != USE_CHECKED)
        return false;

    const struct record *record = gn_view_record(view, user.record);
    uint32_t flags = gn_flags_read(record, shared_load(&record->state));
    /* A waiter that is checking some other value may well leave the queue without this one. */
    bool elsewhere = user.use == USE_RESERVED && (flags & FLAG_CHECKING) != 0;

    *waiter = (struct turn){elsewhere ? 0 : gn_iterator_ticket(view, user.record), user.record};
    return true;
}

int gn_recheck_expire(struct segment *segment, struct want *want, uint32_t own)
{
    int expired = 0;
    struct scan scan;

    gn_scan_begin(&scan, segment, TURN_LAST);

    uint32_t oldest = find_older_refusal(&scan, want, own);

    for (uint32_t i = 0; i < want->verdict_count && !scan.outdated; i++) {
        if (gn_want_verdict(want, i) == VERDICT_REFUSED && !gives_way(&scan.usage, want, i) &&
            oldest == NO_RECORD) {
            want->verdicts[i] = (want->verdicts[i] & VERDICT_BITS) | VERDICT_EXPIRED;
            expired++;
        }
    }
    find_oldest(want);
    /* If that waiter is stopped, this starts the time after which scans skip it. */
    if (oldest != NO_RECORD)
        gn_queue_wake(segment, oldest);

    int error = gn_scan_end(&scan);

    return error < 0 ? error : expired;
}
