/*
 * A scan: working out, by the rule in queue.h, what each waiter reserves and what is left.
 *
 * Reservations are not stored anywhere. A scan starts from the names and values that are
 * held (usage.h), and goes through the waiters in ticket order. For each waiter it reads
 * the want (summary.h), and chooses what that waiter would choose (choose.h). A caller
 * scans up to its own turn to learn what it may take, and a process that has freed a name
 * scans the whole queue to learn whom to wake.
 *
 * A scan takes nothing. What it picks is a guess, which the splitters then confirm.
 */
#ifndef GETNAME_PROTOCOL_SCAN_H
#define GETNAME_PROTOCOL_SCAN_H

#include "protocol/choose.h"
#include "protocol/summary.h"

struct scan {
    struct usage usage;
    struct iterator iterator;
    bool outdated; /* the scan has stopped at a waiter whose want cannot be known just now */

    /* The waiter that gn_scan_next() has come to. */
    struct waiter waiter;
    struct other_want other;
    enum choice choice;
    struct hindrance hindrance;
};

void gn_scan_begin(struct scan *scan, struct segment *segment, struct turn before);
/* Reads the next waiter that may reserve something, and chooses for it. */
bool gn_scan_next(struct scan *scan);
/* Whether that waiter keeps anything from later callers. */
bool gn_scan_would_reserve(const struct scan *scan);
/* Reserves the waiter's choice. Without this call, the scan goes on as if it were not there. */
void gn_scan_reserve(struct scan *scan);
/* Returns 0, or the first error. */
int gn_scan_end(struct scan *scan);

/* What a scan for a caller has found. */
struct scan_result {
    enum choice choice;
    struct hindrance hindrance;
    /* An earlier waiter that keeps something has been woken and has not come. It may be stopped. */
    bool behind_late_waiter;
    uint64_t digest; /* equal in two scans only if no holder changed between them */
};

/*
 * Chooses want->picks from what the waiters before `turn` leave. `result` starts as all zeroes,
 * except that the caller may set hindrance.records. Returns 0 or an error.
 */
int gn_scan(struct segment *segment, struct want *want, struct turn turn,
            struct scan_result *result);

#endif
