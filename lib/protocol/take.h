/*
 * Taking what a scan has picked, all or none, and giving it back.
 *
 * A caller with a limit cannot walk the network, which might lead it past the limit.
 * After a collision it gives back what it has won, backs off and scans again. That is
 * not wait-free, and with loads and stores alone nothing could be: k callers would
 * need 2k - 1 names.
 */
#ifndef GETNAME_PROTOCOL_TAKE_H
#define GETNAME_PROTOCOL_TAKE_H

#include "protocol/handle.h"
#include "protocol/scan.h"

enum take_mode {
    /* The caller is about to wait or is waiting, so a scan that finds too little is believed. */
    TAKE_IF_FREE,
    /*
     * The same for a waiter in the queue, which also takes part of its count if that part has
     * yet to be checked. It would otherwise reserve a value that it cannot use.
     */
    TAKE_OR_CHECK_PART,
    /*
     * The caller will say "full", so that must be no guess. Each closing of a door writes a unique
     * stamp, so equal stamps in two scans prove that all N doors were closed at one instant. That
     * takes N other records, so if there are only N callers, none of them is told "full".
     */
    TAKE_OR_PROVE_FULL,
};

enum take_result {
    TAKE_WON,      /* want->picks are held */
    TAKE_TOO_FEW,  /* too little is free, and the scan's result says why */
    TAKE_COLLIDED, /* many times in a row; the caller should look at its deadline and try again */
};

/* Returns an enum take_result, or a negative errno value. */
int gn_take(struct handle *h, struct want *want, struct turn turn, enum take_mode mode,
            struct scan_result *scan);
/* For a want of one number whose name was won without a scan. False if it had to give that back. */
bool gn_take_adopt(struct handle *h, struct want *want, uint32_t name);

/* Gives back the picks. The caller must then call gn_queue_advance(). */
void gn_take_give_back(struct handle *h, struct want *want);

/*
 * The record that holds a pick. The handle's own record has the first pick, unless only part of
 * the count is held. A waiter whose own record is behind a door counts as served.
 */
static inline struct record_ref *gn_take_record(struct handle *h, const struct want *want,
                                                uint32_t pick)
{
    if (want->picked < want->count)
        return &want->extras[pick];
    return pick == 0 ? &h->me : &want->extras[pick - 1];
}

#endif
