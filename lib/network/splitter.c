/* Tidying a splitter; splitter.h argues why it is correct. */
#include "network/splitter.h"

static bool inside(const struct view *view, uint32_t index, uint32_t s)
{
    return place_inside(shared_load(&gn_view_record(view, index)->place), s);
}

/* Whether any record is at splitter s, whose door bore `stamp` just now. */
static bool occupied(const struct view *view, uint32_t s, uint64_t stamp)
{
    /* Read after the stamp: a record beyond it came later, and found the door closed. */
    uint32_t window = gn_view_window(view);
    uint32_t closer = (uint32_t)(stamp & ((1U << STAMP_INDEX_BITS) - 1)) - 1;

    /* Nearly always, the one inside is the one that closed the door or the last to enter. */
    if (closer < window && inside(view, closer, s))
        return true;

    uint32_t last = shared_load(&gn_view_splitter(view, s)->last);

    if (last < window && inside(view, last, s))
        return true;
    for (uint32_t i = 0; i < window; i++) {
        if (inside(view, i, s))
            return true;
    }
    return false;
}

bool gn_splitter_tidy(const struct view *view, uint32_t s)
{
    _Atomic uint64_t *door = &gn_view_splitter(view, s)->door;
    uint64_t stamp = shared_load(door);

    if (stamp == 0)
        return true;
    /* A swap that fails leaves in `stamp` what it found. */
    return !occupied(view, s, stamp) && (shared_swap_if(door, &stamp, 0) || stamp == 0);
}
