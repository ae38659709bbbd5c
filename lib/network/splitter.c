/* Tidying a splitter; splitter.h argues why it is correct. */
#include "network/splitter.h"

static bool inside(const struct view *view, uint32_t index, uint32_t name)
{
    return state_inside(shared_load(&gn_view_record(view, index)->state), name);
}

/* Whether any record is inside the splitter. `stamp` has just been read from its door. */
static bool occupied(const struct view *view, uint32_t name, uint64_t stamp)
{
    /* Read after the stamp, so a record beyond this window came later and found the door closed. */
    uint32_t window = gn_view_window(view);
    uint32_t closer = (uint32_t)(stamp & ((1U << STAMP_INDEX_BITS) - 1)) - 1;

    /* Nearly always, a record inside either closed the door or was the last to enter. */
    if (closer < window && inside(view, closer, name))
        return true;

    uint32_t last = shared_load(&gn_view_splitter(view, name)->last);

    if (last < window && inside(view, last, name))
        return true;
    for (uint32_t i = 0; i < window; i++) {
        if (inside(view, i, name))
            return true;
    }
    return false;
}

bool gn_splitter_tidy(const struct view *view, uint32_t name)
{
    _Atomic uint64_t *door = &gn_view_splitter(view, name)->door;
    uint64_t stamp = shared_load(door);

    if (stamp == 0)
        return true;
    /* A swap that fails leaves in `stamp` what it found. */
    return !occupied(view, name, stamp) && (shared_swap_if(door, &stamp, 0) || stamp == 0);
}
