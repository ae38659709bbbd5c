/*
 * Want summaries: how a waiter tells the other processes what it waits for.
 *
 * A waiter for plain names needs no summary, because its record has its max and its
 * count. Any other waiter is "filtered": it has a list, a base, a check or enclosing
 * holders. It writes its want into its record's area for long values (pool/overflow.h),
 * and stores a hash of those bytes, the want hash, beside its label. A reader trusts the
 * summary only if the hash fits.
 *
 * A waiter's exact want is unknown if it runs release 1.1, or if there was no room
 * for its summary. It is then taken to want the lowest free names below its max,
 * which is right only if all callers give the same list and have no check. So a caller
 * that has no room for its summary takes and checks what is free, but does not wait.
 */
#ifndef GETNAME_PROTOCOL_SUMMARY_H
#define GETNAME_PROTOCOL_SUMMARY_H

#include "pool/segment.h"
#include "protocol/iterator.h"
#include "protocol/want.h"

/* What a waiter has last told the others. All zeroes is nothing. */
struct summary_state {
    uint64_t hash;
    uint32_t flags; /* that its record has while it waits */
    int error;      /* why the summary could not be written, or 0 */
};

/* The flags of a record that takes names for this want. */
uint32_t gn_summary_flags(const struct want *want);
/* Publishes the want, and returns whether that has changed anything. */
bool gn_summary_write(const struct segment *segment, const struct record_ref *me,
                      const struct want *want, struct summary_state *state);

enum summary {
    SUMMARY_EXACT,
    SUMMARY_GUESSED,  /* the waiter's exact want is unknown */
    SUMMARY_OUTDATED, /* the waiter is rewriting its summary, or must after a reload */
};

/* Another waiter's want, with the memory behind it. It starts as all zeroes. */
struct other_want {
    struct want want;
    enum summary summary;
    uint64_t hash;
    void *bytes;
};

/* Reads a waiter's want in place of the want read before. Returns 0 or -ENOMEM. */
int gn_summary_read(const struct segment *segment, const struct waiter *waiter,
                    struct other_want *other);
void gn_summary_free(struct other_want *other);

#endif
