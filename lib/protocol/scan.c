#include "protocol/scan.h"

#include "shm/flags.h"

/* Later waiters with the present waiter's want hash can get nothing, so the iterator skips them. */
static void finish_hash(struct scan *scan)
{
    gn_usage_mark(&scan->usage, (struct mark){.key = scan->waiter.hash, .kind = MARK_FINISHED});
}

void gn_scan_begin(struct scan *scan, struct segment *segment, struct turn before)
{
    scan->usage = (struct usage){.segment = segment};
    scan->other = (struct other_want){0};
    scan->outdated = false;
    gn_iterator_begin(&scan->iterator, &segment->view, before);
    scan->iterator.skips = gn_usage_hash_finished;
    scan->iterator.context = &scan->usage;
}

/* A waiter of release 1.1 says so when it has no use for anything that has come free so far. */
static bool has_declined(const struct view *view, const struct waiter *waiter)
{
    return (waiter->flags & FLAG_DECLINED) != 0 &&
           shared_load(&gn_view_record(view, waiter->turn.record)->item) ==
               shared_load(&view->header->openings);
}

/* Reads the want of the present waiter, and returns whether that waiter may reserve anything. */
static bool read_want(struct scan *scan)
{
    const struct segment *segment = scan->usage.segment;
    const struct waiter *waiter = &scan->waiter;
    bool checking = (waiter->flags & FLAG_CHECKING) != 0;

    if (waiter->served && !checking)
        return false;
    if (has_declined(&segment->view, waiter)) {
        if ((waiter->flags & FLAG_FILTERED) != 0)
            finish_hash(scan);
        return false;
    }
    scan->usage.error = gn_summary_read(segment, waiter, &scan->other);
    if (scan->usage.error < 0)
        return false;
    /* It is publishing a refusal. If it wants several values, it may be about to keep them. */
    if (checking && scan->other.want.count == 0)
        return gn_flags_count(waiter->flags) > 1;
    /* A check may take long. The other waiters go on meanwhile, by the want as it was. */
    if (checking)
        scan->other.summary = SUMMARY_EXACT;
    /* A value that has failed a check may well fail again, so the waiter keeps its alternatives. */
    return !waiter->served || gn_want_has_refusals(&scan->other.want);
}

bool gn_scan_next(struct scan *scan)
{
    scan->hindrance = (struct hindrance){0};
    do {
        if (scan->outdated || scan->usage.error < 0 ||
            !gn_iterator_next(&scan->iterator, &scan->waiter))
            return false;
    } while (!read_want(scan));
    scan->choice = scan->other.summary != SUMMARY_OUTDATED
                       ? gn_choose(&scan->usage, &scan->other.want, &scan->hindrance)
                       : CHOICE_PARTIAL;
    return true;
}

bool gn_scan_would_reserve(const struct scan *scan)
{
    return scan->other.summary == SUMMARY_OUTDATED ||
           gn_would_reserve(&scan->usage, &scan->other.want, scan->choice);
}

void gn_scan_reserve(struct scan *scan)
{
    const struct want *want = &scan->other.want;
    struct blocker blocker = {USE_RESERVED, scan->waiter.turn.record};

    /* It may want anything, so it keeps everything until it has published its want again. */
    if (scan->other.summary == SUMMARY_OUTDATED) {
        scan->outdated = true;
        return;
    }
    /* A sharer reserves only its share of each item, and may leave others for the same want. */
    if (scan->choice != CHOICE_COMPLETE && (!gn_want_joins(want) || want->picked == 0))
        finish_hash(scan);
    /* A waiter that lacks a value which is being checked may be served when that check ends. */
    if (scan->choice != CHOICE_COMPLETE && scan->hindrance.strongest.use == USE_CHECKED)
        blocker = scan->hindrance.strongest;
    else if (scan->choice != CHOICE_COMPLETE)
        blocker.use = USE_RESERVED_IN_PART;
    gn_reserve(&scan->usage, want, scan->choice, blocker);
}

int gn_scan_end(struct scan *scan)
{
    gn_summary_free(&scan->other);
    gn_usage_free(&scan->usage);
    return scan->usage.error;
}

int gn_scan(struct segment *segment, struct want *want, struct turn turn,
            struct scan_result *result)
{
    struct scan scan;
    bool late = false;

    result->hindrance.strongest = (struct blocker){0};
    gn_scan_begin(&scan, segment, turn);
    if (gn_queue_busy(&segment->view)) {
        while (gn_scan_next(&scan)) {
            late = late || (scan.waiter.woken && (scan.waiter.flags & FLAG_CHECKING) == 0 &&
                            gn_scan_would_reserve(&scan));
            gn_scan_reserve(&scan);
        }
    }
    if (scan.outdated) {
        want->picked = 0;
        result->choice = CHOICE_PARTIAL;
        gn_hindrance_note(&result->hindrance,
                          (struct blocker){USE_RESERVED, scan.waiter.turn.record});
    } else {
        result->choice = gn_choose(&scan.usage, want, &result->hindrance);
    }
    result->behind_late_waiter = late && result->hindrance.strongest.use != USE_FREE;
    result->digest = scan.usage.digest;
    return gn_scan_end(&scan);
}
