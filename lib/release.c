/* Giving back the names of a handle, or its place in the queue. */
#include <stdlib.h>

#include "internal.h"
#include "pool/text.h"
#include "protocol/check.h"
#include "protocol/nested.h"
#include "protocol/sweep.h"
#include "shm/flags.h"

void gn_api_clear(struct getname *g, int result)
{
    /* A damaged segment may no longer be there to write to. */
    if (result == -EUCLEAN) {
        gn_extras_drop(&g->extras);
    } else if (g->inside) {
        gn_flags_write(&g->core.me, 0);
        gn_text_write(&g->core.segment, g->core.me.index, "");
        gn_extras_vacate(&g->extras);
    }
    gn_nested_forget(&g->want);
    g->removal_tries = 0;
    g->by_request = false;
    g->name = HANDLE_IDLE;
}

void gn_api_forget_request(struct getname *g)
{
    gn_want_free(&g->want);
    gn_request_clear(&g->request);
    free(g->numbers);
    g->numbers = NULL;
    g->description[0] = '\0';
    g->refusals = 0;
    g->busy_port = 0;
    g->wait.last_turn = TURN_LAST;
}

/* If damage has changed a record, its name may be another's by now. Relaxed: we alone write it. */
static inline bool intact(const struct record_ref *me, uint32_t name)
{
    return shared_peek(&me->record->state) == state_make(me->generation, name, PHASE_HOLDING);
}

static inline int release_bare(struct getname *g)
{
    uint32_t name = (uint32_t)g->name;

    if (!intact(&g->core.me, name))
        return -EUCLEAN;
    g->name = HANDLE_IDLE;
    gn_handle_release(&g->core, name);
    return 0;
}

/*
 * The names were bound to a command, so a sweeper may have freed them when the command ended, and
 * they may be others' by now. We therefore free them as a sweeper would. The locks are still ours.
 */
static int release_handed(struct getname *g)
{
    struct handle *h = &g->core;

    for (uint32_t i = 0; i < gn_api_count(g); i++) {
        const struct record_ref *ref = gn_api_record(g, i);
        int error = gn_sweep_clear(&h->segment, ref->index, ref->generation);

        if (error < 0)
            return error;
    }
    gn_queue_advance(&h->segment);
    /* In a new generation, so that a late sweeper cannot take the record for the old holder's. */
    h->me.generation++;
    shared_store(&h->me.record->bound, 0);
    gn_record_set_state(h->me, 0, PHASE_AWAY);
    g->bound = 0;
    gn_api_clear(g, 0);
    return 0;
}

static void release_request(struct getname *g)
{
    struct handle *h = &g->core;

    if (g->name == HANDLE_CHECKING)
        gn_check_end(h, &g->want);
    if (g->name != HANDLE_WAITING) {
        gn_take_give_back(h, &g->want);
        gn_queue_advance_from(&h->segment, h->me.index);
    }
    gn_wait_leave(h, &g->wait, -ECANCELED);
    gn_api_clear(g, 0);
}

SLOW_PATH static int release_slowly(struct getname *g)
{
    if (g == NULL || gn_self_forked(&g->self))
        return gn_api_usable(g);

    gn_stop_detector_end(&g->stop_detector);
    gn_deaths_ignore(&g->wait.deaths);

    /* Much time may have passed since the last call, and the segment may have been cut short. */
    int error =
        g->inside && (g->bound || g->name < HANDLE_IDLE) ? gn_segment_check(&g->core.segment) : 0;

    if (error == 0)
        error = gn_api_usable(g);
    if (error < 0 || g->name == HANDLE_IDLE)
        return error < 0 ? error : -ENOENT;
    if (g->bound == GETNAME_AS_COMMAND)
        return release_handed(g);
    for (uint32_t i = 0; i < gn_api_count(g); i++) {
        if (!intact(gn_api_record(g, i), g->by_request ? g->want.picks[i].name : (uint32_t)g->name))
            return -EUCLEAN;
    }
    for (uint32_t i = 0; g->bound && i < gn_api_count(g); i++)
        shared_store(&gn_api_record(g, i)->record->bound, 0);
    g->bound = 0;
    if (g->name >= 0 && !g->by_request)
        return release_bare(g);
    release_request(g);
    return 0;
}

FAST_PATH int getname_release(struct getname *g)
{
    if (g == NULL || g->name < 0 || g->bound || g->by_request || gn_api_giving(g) < 0)
        return release_slowly(g);
    return release_bare(g);
}
