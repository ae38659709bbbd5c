#include "protocol/unique.h"

int gn_key_slot(uint64_t first_key, uint64_t key, uint32_t slots)
{
    /* No slot but the first has a number for its key. */
    if ((key & KEY_NOT_A_NUMBER) == 0)
        slots = 1;
    for (uint32_t slot = 0; slot < slots; slot++, first_key = gn_key_of_next_slot(first_key)) {
        if (first_key == key)
            return (int)slot;
    }
    return -1;
}

uint32_t gn_pick_slot(const struct want *want, struct pick pick)
{
    int slot = gn_key_slot(gn_want_key(want, pick.index), pick.key, SHARE_MAX + 1);

    return slot > 0 ? (uint32_t)slot : 0; /* the summary of another waiter may be damaged */
}

uint32_t gn_pick_flags(const struct want *want, struct pick pick)
{
    uint32_t share = gn_want_share(want, pick.index);
    uint32_t scale = 1;

    if (share == 1)
        return want->flags;
    if (gn_share_is_part(share))
        return (want->flags & ~(uint32_t)FLAG_COUNT) | FLAG_PART | (share & FLAG_COUNT);
    for (uint32_t slot = gn_pick_slot(want, pick); slot != 0; slot /= 2)
        scale++;
    if (scale > FLAG_COUNT >> SLOT_SCALE_SHIFT)
        scale = 0;
    return (want->flags & ~(uint32_t)FLAG_COUNT) | FLAG_SHARED | scale << SLOT_SCALE_SHIFT | share;
}

void gn_value_note_mixed(const struct view *view, const struct want *want)
{
    if (!gn_want_is_plain(want) && shared_load(&view->header->mixed) == 0)
        shared_store(&view->header->mixed, 1);
}

void gn_value_publish(const struct view *view, const struct record_ref *me, const struct want *want,
                      struct pick pick)
{
    uint32_t flags = gn_pick_flags(want, pick);

    gn_value_note_mixed(view, want);
    /* In this order, so that nobody sees FLAG_PUBLISHED together with an earlier key. */
    gn_flags_write(me, flags);
    shared_store(&me->record->item, pick.key);
    gn_flags_write(me, flags | FLAG_PUBLISHED);
}

/* The slot on which a record has published the pick's value under another name, or -1. */
static int read_rival(const struct record *record, const struct want *want, struct pick pick,
                      struct occupant *rival)
{
    /* A record in the same splitter is no rival: the splitter has turned it away, or will. */
    if (!gn_occupant_read(record, rival) || (rival->flags & FLAG_PUBLISHED) == 0 ||
        state_splitter(rival->state) == pick.name)
        return -1;

    /* The bound of release 1.1 is a guess, so every slot that we could take is compared too. */
    bool guessed = (rival->flags & FLAG_EXACT) == 0 && want->parts == NULL;
    uint32_t ours = guessed ? gn_want_share(want, pick.index) : 1;
    uint32_t theirs = gn_slot_bound(rival->flags);

    return gn_key_slot(gn_want_key(want, pick.index), rival->key, ours > theirs ? ours : theirs);
}

bool gn_value_conflicts(const struct view *view, uint32_t own, const struct want *want,
                        struct pick pick)
{
    if (pick.key == pick.name && shared_load(&view->header->mixed) == 0)
        return false;

    /* Read after we published: a record beyond this window came later, and will see our value. */
    uint32_t window = gn_view_window(view);
    struct group group = gn_group_of(gn_want_share(want, pick.index));
    struct occupant rival;

    for (uint32_t i = 0; i < window; i++) {
        int slot = i != own ? read_rival(gn_view_record(view, i), want, pick, &rival) : -1;

        if (slot < 0)
            continue;

        uint32_t share = gn_share_on_slot(gn_flags_share(rival.flags), (uint32_t)slot);
        bool same_slot = rival.key == pick.key && want->parts == NULL && !gn_share_is_part(share);

        gn_group_add(&group, gn_group_of(share));
        if (same_slot || !gn_group_fits(group))
            return true;
    }
    return false;
}

uint32_t gn_value_other_holders(const struct view *view, const struct want *want, struct pick pick)
{
    uint32_t window = gn_view_window(view);
    uint32_t holders = 0;
    struct occupant rival;

    for (uint32_t i = 0; i < window; i++) {
        holders += read_rival(gn_view_record(view, i), want, pick, &rival) >= 0 &&
                   (rival.flags & FLAG_UNIQUE) != 0;
    }
    return holders;
}

bool gn_occupant_find(const struct view *view, uint32_t name, struct occupant *occupant)
{
    uint32_t window = gn_view_window(view);
    /* The occupant is nearly always the last record to have entered, so start there. */
    uint32_t last = shared_load(&gn_view_splitter(view, name)->last);

    for (uint32_t step = 0; step < window; step++) {
        const struct record *record = gn_view_record(view, (last + step) % window);

        /* If the record has left meanwhile, the key that we read may be for its next splitter. */
        if (gn_occupant_read(record, occupant) && state_splitter(occupant->state) == name &&
            state_inside(shared_load(&record->state), name))
            return true;
    }
    return false;
}
