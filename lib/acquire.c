/*
 * The public calls that take names.
 *
 * A bare name comes from a probe (protocol/handle.h) whenever it can. Everything else is a request,
 * which serve.c takes to the splitters.
 */
#include <limits.h>

#include "internal.h"
#include "os/wait.h"
#include "pool/info.h"
#include "pool/text.h"
#include "protocol/check.h"
#include "protocol/unique.h"
#include "util/assertion.h"

static inline int may_acquire(const struct getname *g)
{
    int error = gn_api_giving(g);

    return error == 0 && g->name != HANDLE_IDLE ? -EALREADY : error;
}

static int64_t deadline_in(int64_t timeout_ms)
{
    if (timeout_ms <= 0 || timeout_ms > INT64_MAX / 2)
        return timeout_ms == 0 ? DEADLINE_NOW : INT64_MAX;
    /* The clock is truncated to milliseconds, and a timeout must not come early. */
    return gn_clock_ms() + timeout_ms + 1;
}

static void write_numbers(struct getname *g)
{
    for (uint32_t i = 0; i < g->want.picked; i++)
        gn_describe_value(&g->want, g->want.picks[i].index, g->numbers[i]);
}

/* Makes the picks the handle's names, shows their values to listings, and leaves the queue. */
static int keep_picks(struct getname *g)
{
    struct handle *h = &g->core;
    const struct want *want = &g->want;

    gn_assert(want->picked == want->count && g->extras.count + 1 == want->count);
    if (!gn_want_has_values(want)) {
        gn_wait_leave(h, &g->wait, 0);
        gn_api_clear(g, 0);
        g->name = (int)want->picks[0].name;
        return 1;
    }
    for (uint32_t i = 0; i < want->count; i++) {
        const struct record_ref *ref = gn_api_record(g, i);
        uint32_t index = want->picks[i].index;

        gn_text_write(&h->segment, ref->index, gn_describe_value(want, index, g->numbers[i]));
        gn_flags_write(ref, gn_pick_flags(want, want->picks[i]) | FLAG_PUBLISHED | FLAG_UNIQUE);
        gn_info_touch(&h->segment.view, ref);
    }
    g->name = (int)want->picks[0].name;
    g->by_request = true;
    gn_wait_leave(h, &g->wait, 0);
    /* The key takes the place of the ticket, so the handle must have left the queue first. */
    for (uint32_t i = 0; i < want->count; i++) {
        const struct record_ref *ref = gn_api_record(g, i);

        shared_store(&ref->record->ticket,
                     g->request.keyed ? key_word(ref->generation, g->request.key) : 0);
    }
    return (int)want->count;
}

/* Ends a request that has failed, and returns the error. */
static int give_up(struct getname *g, int error)
{
    g->error = gn_wait_leave(&g->core, &g->wait, error);
    if (g->error != error)
        g->reason.text[0] = '\0';
    gn_api_clear(g, error);
    return g->error;
}

/* A handle that is waiting must be let through even in a shut pool, if only to leave the queue. */
static int may_request(const struct getname *g)
{
    int error = g->name == HANDLE_WAITING && !gn_self_forked(&g->self) ? 0 : may_acquire(g);

    return error == -EAGAIN ? 0 : error;
}

static int take(struct getname *g, const struct getname_request *request, int64_t timeout_ms,
                enum at_deadline at_deadline)
{
    if (g == NULL)
        return -EINVAL;

    int result = request != NULL && timeout_ms >= -1 ? may_request(g) : -EINVAL;

    g->reason.text[0] = '\0';
    g->error = result;
    if (result < 0)
        return result;
    if (g->name == HANDLE_IDLE) {
        gn_api_forget_request(g);
        result = gn_request_copy(&g->request, request);
    }
    if (result == 0)
        result = gn_api_serve(g, deadline_in(timeout_ms), at_deadline);
    g->error = result;
    if (result == 0 && g->want.slow_check) {
        write_numbers(g);
        g->name = HANDLE_CHECKING;
        gn_stop_detector_begin(&g->stop_detector, g->self.pid_ns);
        return (int)g->want.picked;
    }
    if (result == 0)
        return keep_picks(g);
    if (g->reason.text[0] == '\0' && g->inside &&
        (result == -EAGAIN || result == -ETIMEDOUT || result == -EINPROGRESS))
        gn_api_explain_wait(g);
    if (result == -EINPROGRESS || (result == -EINTR && at_deadline == AT_DEADLINE_STAY)) {
        g->name = HANDLE_WAITING;
        return result;
    }
    return give_up(g, result);
}

int getname_take(struct getname *g, const struct getname_request *request, int64_t timeout_ms)
{
    return take(g, request, timeout_ms, AT_DEADLINE_GIVE_UP);
}

int getname_wait(struct getname *g, const struct getname_request *request, int64_t timeout_ms)
{
    return take(g, request, timeout_ms, AT_DEADLINE_STAY);
}

static int checking(const struct getname *g)
{
    if (g == NULL || gn_self_forked(&g->self))
        return gn_api_usable(g);
    return g->name == HANDLE_CHECKING ? 0 : -ENOENT;
}

int getname_refuse(struct getname *g, int index)
{
    int error = checking(g);

    if (error < 0 || index < 0 || (uint32_t)index >= g->want.picked)
        return error < 0 ? error : -ENOENT;
    gn_want_refuse(&g->want, g->want.picks[index].index);
    g->refusals++;
    return 0;
}

int getname_postpone(struct getname *g, int index)
{
    int error = getname_refuse(g, index);

    if (error == 0)
        g->want.verdicts[g->want.picks[index].index] |= VERDICT_POSTPONED;
    return error;
}

int getname_confirm(struct getname *g)
{
    int error = checking(g);

    if (error < 0)
        return error;
    /* While this process was stopped, somebody outside the pool may have taken a value. */
    if (gn_stop_detector_end(&g->stop_detector))
        gn_check_forget(&g->want);
    /* The check may have taken long, and the segment may have been cut short meanwhile. */
    g->error = error = gn_segment_check(&g->core.segment);
    if (error < 0)
        return error;
    error = gn_wait_confirm(&g->core, &g->wait, &g->want);
    if (error == 0)
        return keep_picks(g);
    if (error != -EINPROGRESS)
        return give_up(g, error);
    g->name = HANDLE_WAITING;
    g->error = -EINPROGRESS;
    gn_api_explain_wait(g);
    return -EINPROGRESS;
}

int getname_change_request(struct getname *g, const struct getname_request *request)
{
    struct getname_request copy;
    int error = request != NULL ? gn_api_usable(g) : -EINVAL;

    if (error < 0 || g->name == HANDLE_IDLE)
        return error;
    if (g->name >= 0 || request->priority != g->request.priority)
        return g->name >= 0 ? -EALREADY : -EINVAL;
    if (g->name == HANDLE_CHECKING) {
        /* Values that are merely unchecked stay reserved. */
        gn_check_forget(&g->want);
        error = getname_confirm(g);
        if (error != -EINPROGRESS)
            return error;
    }
    error = gn_request_copy(&copy, request);
    if (error == 0) {
        gn_api_forget_request(g);
        g->request = copy;
    }
    return error;
}

int getname_add_enclosing(struct getname *g, int name)
{
    int error = gn_api_usable(g);

    if (error < 0 || g->name >= 0)
        return error < 0 ? error : -EALREADY;

    struct segment *segment = &g->core.segment;

    if (name < (int)segment->block.first)
        return -ENOENT;
    return gn_enclosing_add(&g->want, &segment->view, (uint32_t)name - segment->block.first);
}

int getname_cancel(struct getname *g)
{
    int saved = errno; /* for the code that a signal has interrupted */

    if (g == NULL || gn_self_forked(&g->self))
        return g == NULL ? -EINVAL : -EBADF;
    /* A handle outside its pool finds the flag after its pause. See also set_inside(). */
    g->cancellers++;
    if (g->inside)
        gn_wait_cancel(&g->core, &g->wait);
    else
        g->wait.cancelled = true;
    g->cancellers--;
    errno = saved;
    return 0;
}

/* The slow path for a bare name, which also reports every error. */
SLOW_PATH static int take_bare(struct getname *g, int max, int timeout_ms)
{
    const struct getname_request request = {
        .max = (uint32_t)max, .count = 1, .stride = 1, .bare = true};

    /* With GETNAME_NO_PAUSE, this may be the next call for a bare name. */
    if (g != NULL && g->name == HANDLE_WAITING && !g->request.bare && !gn_self_forked(&g->self)) {
        g->reason.text[0] = '\0';
        return g->error = -EALREADY;
    }

    int result = getname_take(g, max >= 1 ? &request : NULL, timeout_ms);

    return result < 0 ? result : getname_name(g, 0);
}

static inline int acquire_below(struct getname *g, int max, int timeout_ms)
{
    struct handle *h = &g->core;
    /* In a pool with values, a bare name stands for one, and must keep it if the values move. */
    int name = gn_pool_values_present(&h->segment.view) ? -EAGAIN : gn_wait_probe(h, (uint32_t)max);

    /* Whoever shuts a pool then looks for holders. It sees us, or we see the change here. */
    if (name >= 0 && shared_load(&h->segment.view.header->state) == POOL_SHUT) {
        gn_handle_release(h, (uint32_t)name);
        name = -EREMCHG;
    }
    if (name < 0)
        return take_bare(g, max, timeout_ms);
    g->name = name;
    return (int)h->segment.block.first + name;
}

FAST_PATH int getname_acquire_below(struct getname *g, int max, int timeout_ms)
{
    if (max < 1 || timeout_ms < -1 || may_acquire(g) < 0 || (timeout_ms != 0 && g->wait.cancelled))
        return take_bare(g, max, timeout_ms);
    return acquire_below(g, max, timeout_ms);
}

FAST_PATH SLOW_PATH static int acquire_below_ceiling(struct getname *g)
{
    return acquire_below(g, INT_MAX, 0);
}

FAST_PATH int getname_acquire(struct getname *g)
{
    if (may_acquire(g) < 0)
        return take_bare(g, INT_MAX, 0);

    struct handle *h = &g->core;

    /* A cluster pool always has a ceiling. */
    if (shared_load(&h->segment.view.header->ceiling) != 0)
        return acquire_below_ceiling(g);

    int name = g->walk ? gn_handle_walk(h) : gn_handle_acquire(h);

    if (name < 0) {
        g->reason.text[0] = '\0';
        return g->error = name;
    }
    g->name = name;
    return name;
}
