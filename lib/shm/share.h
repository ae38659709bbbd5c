/*
 * A share: on what terms a caller takes an item together with others. It has one of two forms.
 *
 *   - A number N of holders. The caller accepts N holders, itself included, and counts as 1/N of
 *     the item. A caller that wants the item alone has a share of 1.
 *   - A part, in millionths of the item. The caller accepts any number of holders.
 *
 * One rule covers both: a group of callers fits on an item if it has no more members than any of
 * them accepts, and they count as no more than the whole item together.
 */
#ifndef GETNAME_SHM_SHARE_H
#define GETNAME_SHM_SHARE_H

#include <stdbool.h>
#include <stdint.h>

enum {
    SHARE_MAX = UINT16_MAX, /* the most holders that a share of the first form can accept */
    PART_WHOLE = 1000000,
    SHARE_PART = 1 << 30, /* set in a share of the second form, whose other bits are the part */
};

/* Weights are much finer than parts, so that rounding 1/N down lets no further part in. */
#define WEIGHT_OF_MILLIONTH (UINT64_C(1) << 24)
#define WEIGHT_WHOLE (PART_WHOLE * WEIGHT_OF_MILLIONTH)

static inline bool gn_share_is_part(uint32_t share)
{
    return (share & SHARE_PART) != 0;
}

static inline uint32_t gn_share_holders(uint32_t share)
{
    return gn_share_is_part(share) ? UINT32_MAX : share;
}

/* How much of the item a holder counts as. Never 0, even for a share from a damaged segment. */
static inline uint64_t gn_share_weight(uint32_t share)
{
    if (share > SHARE_PART)
        return (share - SHARE_PART) * WEIGHT_OF_MILLIONTH;
    return share > 1 ? WEIGHT_WHOLE / share : WEIGHT_WHOLE;
}

/* Some callers on one item. */
struct group {
    uint32_t members;
    uint32_t accepted; /* the least number of holders that any member accepts */
    uint64_t weight;
};

#define GROUP_EMPTY ((struct group){.accepted = UINT32_MAX})

static inline struct group gn_group_of(uint32_t share)
{
    return (struct group){1, gn_share_holders(share), gn_share_weight(share)};
}

static inline void gn_group_add(struct group *group, struct group others)
{
    group->members += others.members;
    group->weight += others.weight;
    if (others.accepted < group->accepted)
        group->accepted = others.accepted;
}

static inline bool gn_group_fits(struct group group)
{
    return group.members <= group.accepted && group.weight <= WEIGHT_WHOLE;
}

/* How many more callers with this share fit beside the group. */
static inline uint32_t gn_group_room(struct group group, uint32_t share)
{
    struct group one = gn_group_of(share);

    gn_group_add(&group, one);
    if (!gn_group_fits(group))
        return 0;

    uint64_t by_weight = (WEIGHT_WHOLE - group.weight) / one.weight;
    uint32_t by_number = group.accepted - group.members;

    return 1 + (by_weight < by_number ? (uint32_t)by_weight : by_number);
}

#endif
