/*
 * Choosing names and values for one want, and reserving them. A scan (scan.h) uses the
 * same two functions for each earlier waiter and for the caller, so every process comes
 * to the same answer about who gets what.
 *
 * A number can be chosen if both its name and its value are free.
 *
 * An entry of a list prefers one name. Callers with the same list therefore meet at the
 * same splitters, and agree with release 1.0, which knows only names. If the preferred
 * name is in use for some other value, the entry takes a spare name instead. But a bare
 * name may be an index into the same list, so its holder counts as holding the entry.
 */
#ifndef GETNAME_PROTOCOL_CHOOSE_H
#define GETNAME_PROTOCOL_CHOOSE_H

#include "protocol/usage.h"

enum choice {
    CHOICE_COMPLETE,   /* want->picks has all that the want asks for */
    CHOICE_PARTIAL,    /* it has fewer, or none */
    CHOICE_IMPOSSIBLE, /* the want could not be served even if every holder left */
};

/* The reservations that stood in the way of a choice. It starts as all zeroes. */
struct hindrance {
    struct blocker strongest; /* USE_FREE if no reservation did */
    bool *records;            /* if not NULL, set for the record of each waiter that did */
};

void gn_hindrance_note(struct hindrance *hindrance, struct blocker reservation);

/* Fills in want->picks, in the order of the set. It reserves nothing. */
enum choice gn_choose(struct usage *usage, struct want *want, struct hindrance *hindrance);
/* The reservation that keeps one entry from the want, whatever its check has said; or USE_FREE. */
struct blocker gn_choose_reserver(struct usage *usage, const struct want *want, uint32_t index);

/* Whether a waiter that has made this choice keeps anything from later callers. */
bool gn_would_reserve(const struct usage *usage, const struct want *want, enum choice choice);
/* Enters the choice into the usage, with the blocker that later callers will find there. */
void gn_reserve(struct usage *usage, const struct want *want, enum choice choice,
                struct blocker blocker);
/* Enters the want's refusals that have this verdict, for later waiters with the same check. */
void gn_pass_on_refusals(struct usage *usage, const struct want *want, enum verdict verdict);

#endif
