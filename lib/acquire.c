/*
 * The public calls that take names.
 *
 * A bare name comes from a probe (protocol/handle.h) whenever it can. A request is resolved
 * into a want, and goes on through protocol/wait.h and protocol/take.h to the splitters.
 */
#include <limits.h>
#include <stdlib.h>

#include "internal.h"
#include "os/wait.h"
#include "pool/info.h"
#include "pool/text.h"
#include "protocol/nested.h"
#include "request/ports.h"
#include "shm/flags.h"

/* With no max or list, the values never run out, so a check that always fails must be ended. */
enum { UNBOUNDED_REFUSALS_MAX = 100 };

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

/* Resolves the handle's request, and gets a record and a text buffer for each name. */
static int prepare(struct getname *g)
{
    struct want *want = &g->want;
    int error = gn_resolve(want, &g->request, &g->core.segment, &g->reason);

    if (error < 0)
        return error;
    gn_describe_want(g->description, sizeof(g->description), want);
    want->description = gn_want_is_plain(want) ? NULL : g->description;
    free(g->numbers);
    g->numbers = calloc(want->count, sizeof(*g->numbers));
    if (g->numbers == NULL)
        return -ENOMEM;
    error = gn_extras_take(&g->extras, &g->core, &g->pool, want->count - 1);
    want->extras = g->extras.records;
    if (error == -EAGAIN) {
        return gn_reason(&g->reason, error,
                         "the pool's capacity does not admit %" PRIu32
                         " more names beside its holders and waiters",
                         want->count);
    }
    return error;
}

static int begin(struct getname *g, const struct getname_request *request)
{
    gn_api_forget_request(g);

    int error = gn_request_copy(&g->request, request);

    return error < 0 ? error : prepare(g);
}

/* One number with no bound never has to wait. Returns -EAGAIN if its value was in use. */
static int take_unbounded(struct getname *g)
{
    struct handle *h = &g->core;
    struct want *want = &g->want;
    struct scan_result scan = {0};

    want->flags = gn_summary_flags(want);
    /* Only a scan knows which names the waiters have reserved. */
    if (!g->walk && gn_queue_busy(&h->segment.view) &&
        gn_take(h, want, TURN_LAST, TAKE_IF_FREE, &scan) == 0)
        return 0;

    int name = g->walk ? gn_handle_walk(h) : gn_handle_acquire(h);

    if (name < 0)
        return name;
    if ((uint32_t)name >= want->max) {
        gn_handle_release(h, (uint32_t)name);
        return gn_reason(&g->reason, -EOVERFLOW, REASON_OVERFLOW, (uint64_t)name);
    }
    return gn_take_adopt(h, want, (uint32_t)name) ? 0 : -EAGAIN;
}

static int contend(struct getname *g, int64_t deadline, enum at_deadline at_deadline)
{
    int result;

    while ((result = gn_wait_contend(&g->core, &g->wait, &g->want, deadline, at_deadline)) ==
           -ESTALE) {
        result = prepare(g);
        if (result < 0)
            break;
    }
    return result;
}

/* Ends a search for a free port whose time is up. */
static int end_at_deadline(struct getname *g, enum at_deadline at_deadline)
{
    if (at_deadline == AT_DEADLINE_GIVE_UP)
        return -ETIMEDOUT;
    if (!g->wait.member.queued)
        gn_queue_join(&g->core.segment, &g->core.me, &g->want, &g->wait.member);
    return -EINPROGRESS;
}

/* Returns 0 with the picks held. They have yet to be checked if the caller has a check. */
static int serve(struct getname *g, int64_t deadline, enum at_deadline at_deadline)
{
    struct want *want = &g->want;

    if (!want->bounded && g->refusals >= UNBOUNDED_REFUSALS_MAX) {
        return gn_reason(&g->reason, -ERANGE,
                         "%" PRIu32 " values have failed the check; give a max or a list to wait "
                         "for one to pass",
                         g->refusals);
    }
    if (g->name == HANDLE_IDLE && !want->bounded && want->count == 1 && want->check == 0) {
        int result = take_unbounded(g);

        if (result != -EAGAIN)
            return result;
    }
    for (;;) {
        int result = contend(g, deadline, at_deadline);

        if (result < 0 || !g->request.port)
            return result;

        /* The port test is a check that the library runs itself. */
        int busy = gn_ports_check(want, g->request.stride, &g->reason);

        if (busy == 0 && want->slow_check)
            return 0;
        if (gn_wait_confirm(&g->core, &g->wait, want))
            return 0;
        if (busy < 0)
            return busy;
        if (busy > 0)
            g->busy_port = busy;
        /* A mere try has no deadline: it tests each free port once. */
        if (deadline != DEADLINE_NOW && gn_clock_ms() >= deadline)
            return end_at_deadline(g, at_deadline);
    }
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

    for (uint32_t i = 0; i < want->count; i++) {
        const struct record_ref *ref = gn_api_record(g, i);
        uint32_t index = want->picks[i].index;

        gn_text_write(&h->segment, ref->index, gn_describe_value(want, index, g->numbers[i]));
        gn_flags_write(ref, gn_flags_with_share(want->flags, gn_want_share(want, index)) |
                                FLAG_PUBLISHED | FLAG_UNIQUE);
        gn_info_touch(&h->segment.view, ref);
    }
    g->name = (int)want->picks[0].name;
    g->by_request = true;
    gn_wait_leave(h, &g->wait, 0);
    return (int)want->count;
}

/* A handle that is waiting must be let through even in a shut pool, if only to leave the queue. */
static int may_request(const struct getname *g)
{
    return g->name == HANDLE_WAITING && !gn_self_forked(&g->self) ? 0 : may_acquire(g);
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
    /* Since the last call, time has passed in which the segment may have been cut short. */
    result = g->name == HANDLE_WAITING ? gn_segment_check(&g->core.segment) : begin(g, request);
    if (result == 0)
        result = serve(g, deadline_in(timeout_ms), at_deadline);
    g->error = result;
    if (result == 0 && g->want.slow_check) {
        write_numbers(g);
        g->name = HANDLE_CHECKING;
        return (int)g->want.picked;
    }
    if (result == 0)
        return keep_picks(g);
    if (g->reason.text[0] == '\0' &&
        (result == -EAGAIN || result == -ETIMEDOUT || result == -EINPROGRESS))
        gn_api_explain_wait(g);
    if (at_deadline == AT_DEADLINE_STAY && (result == -EINPROGRESS || result == -EINTR)) {
        g->name = HANDLE_WAITING;
    } else {
        gn_wait_leave(&g->core, &g->wait, result);
        gn_api_clear(g, result);
    }
    return result;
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

int getname_confirm(struct getname *g)
{
    int error = checking(g);

    if (error < 0)
        return error;
    /* The check may have taken long, and the segment may have been cut short meanwhile. */
    g->error = error = gn_segment_check(&g->core.segment);
    if (error < 0)
        return error;
    if (gn_wait_confirm(&g->core, &g->wait, &g->want))
        return keep_picks(g);
    g->name = HANDLE_WAITING;
    g->error = -EINPROGRESS;
    gn_api_explain_wait(g);
    return -EINPROGRESS;
}

int getname_add_enclosing(struct getname *g, int name)
{
    int error = gn_api_usable(g);

    if (error < 0 || g->name >= 0)
        return error < 0 ? error : -EALREADY;

    struct segment *segment = &g->core.segment;

    if (name < (int)segment->block.first)
        return -ENOENT;
    return gn_nested_add(segment, &g->want, (uint32_t)name - segment->block.first);
}

int getname_cancel(struct getname *g)
{
    int saved = errno; /* for the code that a signal has interrupted */

    if (g == NULL || gn_self_forked(&g->self))
        return g == NULL ? -EINVAL : -EBADF;
    gn_wait_cancel(&g->core, &g->wait);
    errno = saved;
    return 0;
}

/* In a pool with values, a bare name stands for a value, and must keep it if the values move. */
SLOW_PATH static int take_value_below(struct getname *g, uint32_t max, int timeout_ms)
{
    const struct getname_request request = {.max = max, .count = 1, .stride = 1, .bare = true};
    int result = getname_take(g, &request, timeout_ms);

    return result < 0 ? result : g->name;
}

SLOW_PATH static int contend_below(struct getname *g, uint32_t max, int timeout_ms)
{
    const struct view *view = &g->core.segment.view;
    int64_t deadline = deadline_in(timeout_ms);
    struct pick pick;
    struct want want = {.max = max, .count = 1, .picks = &pick};
    int result;

    do {
        want.edition = gn_want_edition(view);
        want.limit = gn_want_limit(view, max);
        result = gn_wait_contend(&g->core, &g->wait, &want, deadline, AT_DEADLINE_GIVE_UP);
    } while (result == -ESTALE);
    gn_wait_leave(&g->core, &g->wait, result);
    return result < 0 ? result : (int)pick.name;
}

static inline int acquire_below(struct getname *g, uint32_t max, int timeout_ms)
{
    struct handle *h = &g->core;

    if (gn_pool_values_present(&h->segment.view))
        return take_value_below(g, max, timeout_ms);

    int name = gn_wait_probe(h, max);

    /* Whoever shuts a pool then looks for holders. It sees us, or we see the change here. */
    if (name >= 0 && shared_load(&h->segment.view.header->state) == POOL_SHUT) {
        gn_handle_release(h, (uint32_t)name);
        return -EREMCHG;
    }
    if (name == -EAGAIN)
        name = contend_below(g, max, timeout_ms);
    if (name < 0)
        return name;
    g->name = name;
    return (int)h->segment.block.first + name;
}

FAST_PATH int getname_acquire_below(struct getname *g, int max, int timeout_ms)
{
    int error = max < 1 || timeout_ms < -1 ? -EINVAL : may_acquire(g);

    if (error == 0 && timeout_ms != 0 && gn_wait_cancelled(&g->wait))
        error = -ECANCELED;
    return error < 0 ? error : acquire_below(g, (uint32_t)max, timeout_ms);
}

FAST_PATH SLOW_PATH static int acquire_below_ceiling(struct getname *g)
{
    return acquire_below(g, INT_MAX, 0);
}

FAST_PATH int getname_acquire(struct getname *g)
{
    int error = may_acquire(g);

    if (error < 0)
        return error;

    struct handle *h = &g->core;

    /* A cluster pool always has a ceiling. */
    if (shared_load(&h->segment.view.header->ceiling) != 0)
        return acquire_below_ceiling(g);

    int name = g->walk ? gn_handle_walk(h) : gn_handle_acquire(h);

    if (name >= 0)
        g->name = name;
    return name;
}
