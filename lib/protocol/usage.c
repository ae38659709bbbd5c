#include "protocol/usage.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "protocol/unique.h"

enum { FIRST_SIZE = 4 };

static const struct blocker held = {USE_HELD, NO_RECORD};

void gn_usage_free(struct usage *usage)
{
    free(usage->marks);
    free(usage->names);
}

uint64_t gn_usage_read_door(struct usage *usage, uint32_t name)
{
    if (usage->error == 0)
        usage->error = gn_segment_reach(usage->segment, name);
    if (usage->error < 0)
        return UINT64_MAX;

    uint64_t stamp = shared_load(&gn_view_splitter(&usage->segment->view, name)->door);

    usage->digest = gn_hash_mix(usage->digest, stamp);
    return stamp;
}

void gn_usage_set_name(struct usage *usage, uint32_t name, struct name_use use)
{
    if (name >= usage->name_count) {
        uint32_t count = 2 * name + FIRST_SIZE;
        struct name_use *names = realloc(usage->names, count * sizeof(*names));

        if (names == NULL) {
            usage->error = -ENOMEM;
            return;
        }
        memset(names + usage->name_count, 0, (count - usage->name_count) * sizeof(*names));
        usage->names = names;
        usage->name_count = count;
    }
    usage->names[name].blocker = use.blocker;
    usage->names[name].as_index = use.as_index;
}

struct name_use gn_usage_name(struct usage *usage, uint32_t name)
{
    if (name < usage->name_count && usage->names[name].blocker.use != USE_FREE)
        return usage->names[name];
    if (usage->hypothetical || gn_usage_read_door(usage, name) == 0)
        return (struct name_use){0};
    gn_usage_set_name(usage, name, (struct name_use){.blocker = held});
    return (struct name_use){.blocker = held};
}

/* The cell that has this mark, or the empty cell where it belongs. */
static struct mark *cell_for(const struct usage *usage, enum mark_kind kind, uint64_t key)
{
    for (uint64_t i = gn_hash_mix(kind, key) >> 32;; i++) {
        struct mark *cell = &usage->marks[i & (usage->mark_cells - 1)];

        if (cell->kind == 0 || (cell->kind == kind && cell->key == key))
            return cell;
    }
}

const struct mark *gn_usage_find(const struct usage *usage, enum mark_kind kind, uint64_t key)
{
    const struct mark *cell = usage->marks != NULL ? cell_for(usage, kind, key) : NULL;

    return cell != NULL && cell->kind != 0 ? cell : NULL;
}

static bool grow_marks(struct usage *usage)
{
    struct mark *old = usage->marks;
    uint32_t old_cells = usage->mark_cells;
    uint32_t cells = old_cells != 0 ? 2 * old_cells : 2 * FIRST_SIZE;
    struct mark *marks = calloc(cells, sizeof(*marks));

    if (marks == NULL)
        return false;
    usage->marks = marks;
    usage->mark_cells = cells;
    for (uint32_t i = 0; i < old_cells; i++) {
        if (old[i].kind != 0)
            *cell_for(usage, old[i].kind, old[i].key) = old[i];
    }
    free(old);
    return true;
}

void gn_usage_mark(struct usage *usage, struct mark mark)
{
    if (usage->mark_count >= usage->mark_cells / 4 * 3 && !grow_marks(usage)) {
        usage->error = -ENOMEM;
        return;
    }

    struct mark *cell = cell_for(usage, mark.kind, mark.key);

    if (cell->kind == 0) {
        *cell = mark;
        usage->mark_count++;
    } else {
        gn_group_add(&cell->group, mark.group);
    }
    usage->has_refusals = usage->has_refusals || mark.kind == MARK_REFUSED;
}

void gn_usage_mark_share(struct usage *usage, uint64_t key, uint32_t bound, struct blocker blocker,
                         uint32_t share)
{
    struct mark mark = {key, blocker, gn_group_of(share), .kind = MARK_SLOT};

    if (gn_share_is_part(share)) {
        mark.kind = blocker.use == USE_HELD ? MARK_PARTS_HELD : MARK_PARTS_RESERVED;
        usage->has_parts = true;
    }
    gn_usage_mark(usage, mark);
    if (bound > usage->slot_bound)
        usage->slot_bound = bound;
}

void gn_usage_add_holder(struct usage *usage, uint32_t record)
{
    const struct view *view = &usage->segment->view;
    struct occupant occupant;

    if (!gn_occupant_read(gn_view_record(view, record), &occupant))
        return;

    uint32_t name = state_splitter(occupant.state);
    struct blocker blocker = held;

    if (usage->hypothetical) {
        /* Several waiters may name the same enclosing holder, which must count once. */
        if (name >= view->capacity || gn_usage_name(usage, name).blocker.use == USE_HELD)
            return;
        gn_usage_set_name(usage, name, (struct name_use){.blocker = held});
    }
    if (usage->shows_checks && (occupant.flags & FLAG_CHECKING) != 0 && name < view->capacity) {
        blocker = (struct blocker){USE_CHECKED, record};
        gn_usage_set_name(usage, name, (struct name_use){blocker, gn_occupant_is_index(&occupant)});
    }
    if ((occupant.flags & FLAG_PUBLISHED) == 0)
        return;
    gn_usage_mark_share(usage, occupant.key, gn_slot_bound(occupant.flags), blocker,
                        gn_flags_share(occupant.flags));
    usage->digest = gn_hash_mix(gn_hash_mix(usage->digest, occupant.state),
                                shared_load(&gn_view_record(view, record)->stamps));
}

void gn_usage_read_values(struct usage *usage)
{
    if (usage->values_read)
        return;
    usage->values_read = true;

    uint32_t window = usage->hypothetical ? 0 : gn_view_window(&usage->segment->view);

    for (uint32_t i = 0; i < window; i++)
        gn_usage_add_holder(usage, i);
}

/* What is on one item. */
struct tally {
    struct group held;
    struct group all; /* with what the waiters have reserved */
    struct blocker reserver;
};

static void count(struct tally *tally, const struct mark *mark, uint32_t slot)
{
    if (mark == NULL)
        return;

    struct group group = mark->group;

    if (gn_share_on_slot(group.accepted, slot) != group.accepted) {
        group.accepted = gn_share_on_slot(group.accepted, slot);
        group.weight = group.members * gn_share_weight(group.accepted);
    }
    gn_group_add(&tally->all, group);
    if (mark->blocker.use == USE_HELD)
        gn_group_add(&tally->held, group);
    else
        tally->reserver = gn_blocker_of_both(tally->reserver, mark->blocker);
}

struct load gn_usage_load(const struct usage *usage, uint64_t key, uint32_t share)
{
    const struct mark *closed = gn_usage_find(usage, MARK_CLOSED, key);
    /* A sharer also needs the first free slot, which may be the one after all that are in use. */
    uint32_t slots = usage->slot_bound + (share > usage->slot_bound);
    struct tally tally = {GROUP_EMPTY, GROUP_EMPTY,
                          closed != NULL ? closed->blocker : (struct blocker){0}};
    struct load load = {0};
    uint32_t free_slots = 0;

    if (usage->has_parts) {
        count(&tally, gn_usage_find(usage, MARK_PARTS_HELD, key), 0);
        count(&tally, gn_usage_find(usage, MARK_PARTS_RESERVED, key), 0);
    }
    for (uint32_t slot = 0; slot < slots; slot++, key = gn_key_of_next_slot(key)) {
        const struct mark *mark = gn_usage_find(usage, MARK_SLOT, key);

        if (mark == NULL && free_slots++ == 0)
            load.free_key = key;
        count(&tally, mark, slot);
    }
    load.holders = tally.all;
    load.has_room =
        closed == NULL && tally.all.members < tally.all.accepted && tally.all.weight < WEIGHT_WHOLE;
    load.room = closed == NULL ? gn_group_room(tally.all, share) : 0;
    if (load.room == 0)
        load.blocker = gn_group_room(tally.held, share) == 0 ? held : tally.reserver;
    return load;
}
