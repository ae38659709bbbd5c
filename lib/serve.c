/*
 * Serving a request: finding room in the pool, resolving the request into a want, and taking it
 * through protocol/wait.h and protocol/take.h to the splitters.
 */
#include <stdlib.h>
#include <string.h>

#include "internal.h"
#include "os/wait.h"
#include "request/ports.h"

/* With no max or list, the values never run out, so a check that always fails must be ended. */
enum { UNBOUNDED_REFUSALS_MAX = 100 };
/* For how long a waiter may put off the search for its enclosing holders. */
enum { SEARCH_DELAY_MS = 500 };

/* Resolves the handle's request, and gets a record and a text buffer for each name. */
static int prepare(struct getname *g)
{
    struct want *want = &g->want;

    g->request.in_port_pool = strcmp(g->pool.address.pool, PORT_POOL) == 0;

    int error = gn_resolve(want, &g->request, &g->core.segment, &g->reason);

    if (error < 0)
        return error;
    gn_describe_want(g->description, sizeof(g->description), want);
    want->description = gn_want_is_plain(want) ? NULL : g->description;
    free(g->numbers);
    /* NOLINTNEXTLINE(clang-analyzer-optin.portability.UnixAPI): the count is at least 1. */
    g->numbers = calloc(want->count, sizeof(*g->numbers));
    if (g->numbers == NULL)
        return -ENOMEM;
    error = gn_extras_take(&g->extras, &g->core, &g->pool, want->count - 1, g->label);
    want->extras = g->extras.records;
    return error;
}

/* Whether the caller has time left for waiting, or has asked to go on waiting in a later call. */
static bool may_wait(int64_t deadline, enum at_deadline at_deadline)
{
    return at_deadline == AT_DEADLINE_STAY || gn_clock_ms() < deadline;
}

/* Sleeps outside the pool. Returns 0 when it is time for the next try to enter. */
static int pause_outside(struct getname *g, int64_t deadline, enum at_deadline at_deadline)
{
    _Atomic uint32_t never_woken = 0;
    int64_t left = deadline - gn_clock_ms();
    int64_t pause = getname_pause(g);

    if (may_wait(deadline, at_deadline) && gn_wait_cancelled(&g->wait))
        return -ECANCELED;
    if (g->owner.pid != 0 && gn_process_has_exited(&g->owner))
        return -ESRCH;
    if ((g->flags & GETNAME_NO_PAUSE) != 0 || (at_deadline == AT_DEADLINE_STAY && left <= 0))
        return -EINPROGRESS;
    if (left > 0 && left < pause)
        pause = left;
    return gn_futex_wait(&never_woken, pause) == -EINTR ? -EINTR : 0;
}

/*
 * Enters the pool and prepares the request, waiting until there is a record for each name. The
 * handle has no record meanwhile, or two callers could each keep the record that the other lacks.
 */
static int find_room(struct getname *g, int64_t deadline, enum at_deadline at_deadline)
{
    for (;;) {
        int error = g->inside ? 0 : gn_api_enter(g);

        if (error == 0)
            error = prepare(g);
        if (error != -EAGAIN && !gn_api_awaits_removal(g))
            return error;
        if (error == -EAGAIN) {
            gn_reason(&g->reason, 0,
                      "the pool's capacity admits no more names beside its holders and waiters; "
                      "raise 'capacity' in getnamed.conf");
            if (!may_wait(deadline, at_deadline))
                return deadline == DEADLINE_NOW ? -EAGAIN : -ETIMEDOUT;
        }
        if (g->inside) {
            error = gn_wait_leave(&g->core, &g->wait, error);
            gn_api_step_out(g);
        }
        if (error != -ECANCELED)
            error = pause_outside(g, deadline, at_deadline);
        if (error == -EINPROGRESS)
            return error;
        g->reason.text[0] = '\0';
        if (error < 0)
            return error;
    }
}

/* One number with no bound never has to wait. Returns -EAGAIN if its value was in use. */
static int take_unbounded(struct getname *g)
{
    struct handle *h = &g->core;
    struct want *want = &g->want;
    struct scan_result scan = {0};

    want->flags = gn_summary_flags(want);
    /* Only a scan knows which names the waiters have reserved. */
    if (!g->walk && gn_queue_busy(&h->segment.view)) {
        uint64_t ticket = gn_queue_place(&h->segment.view, want, &g->wait.member);

        if (gn_take(h, want, gn_queue_turn(&h->me, ticket), TAKE_IF_FREE, &scan) == TAKE_WON)
            return 0;
    }

    int name = g->walk ? gn_handle_walk(h) : gn_handle_acquire(h);

    if (name < 0)
        return name;
    if ((uint32_t)name >= want->max) {
        gn_handle_release(h, (uint32_t)name);
        return gn_reason(&g->reason, -EOVERFLOW, REASON_OVERFLOW, (uint64_t)name);
    }
    return gn_take_adopt(h, want, (uint32_t)name) ? 0 : -EAGAIN;
}

/* When to test again whether the handle's owner still lives, or -ESRCH if it has exited. */
static int64_t check_owner(const struct getname *g)
{
    if (g->owner.pid == 0)
        return INT64_MAX;
    if (gn_process_has_exited(&g->owner))
        return -ESRCH;
    return gn_clock_ms() + gn_wait_period(&g->core.segment.view, &g->wait);
}

static int find_enclosing(struct getname *g)
{
    int error =
        gn_enclosing_find(&g->want, &g->core.segment.view, &g->lineage, &g->self, g->owner.pid);

    g->wait.search_at = 0;
    g->found_no_enclosing = g->want.enclosing_count == 0;
    return error;
}

/*
 * Wants that change in a long queue slow it down, so a handle that joins others searches first.
 * But the search reads /proc, so a handle that has found nothing before puts it off.
 */
static bool searches_first(const struct getname *g)
{
    return g->wait.search_at != 0 && !g->found_no_enclosing && !g->wait.member.queued &&
           gn_queue_busy(&g->core.segment.view);
}

/* Returns `result`. If that is the error from writing the want summary, also sets the reason. */
static int explain_summary_error(struct getname *g, int result)
{
    if (result == 0 || result != g->wait.member.summary.error)
        return result;
    return gn_reason(
        &g->reason, result,
        "cannot wait for %s, since the request cannot be written to the pool for other "
        "callers to see: %s",
        g->description, getname_strerror(result));
}

static int contend(struct getname *g, int64_t deadline, enum at_deadline at_deadline)
{
    bool only_tries = deadline == DEADLINE_NOW && at_deadline == AT_DEADLINE_GIVE_UP;
    int error = !only_tries && searches_first(g) ? find_enclosing(g) : 0;

    if (error < 0)
        return error;
    for (;;) {
        int64_t until = only_tries ? INT64_MAX : check_owner(g);

        if (until < 0)
            return (int)until;

        bool last = until > deadline;
        int result = gn_wait_contend(&g->core, &g->wait, &g->want, last ? deadline : until,
                                     last ? at_deadline : AT_DEADLINE_STAY);

        if (result == -ESTALE || result == -EDEADLK) {
            result = result == -ESTALE ? find_room(g, deadline, at_deadline) : find_enclosing(g);
            if (result < 0)
                return result;
        } else if (last || result != -EINPROGRESS) {
            return explain_summary_error(g, result);
        }
    }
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

static int begin_or_resume(struct getname *g, int64_t deadline, enum at_deadline at_deadline)
{
    if (g->name == HANDLE_IDLE)
        g->wait.search_at = gn_clock_ms() + SEARCH_DELAY_MS;
    /* Since the last call, time has passed in which the segment may have been cut short. */
    if (g->name == HANDLE_WAITING && g->inside) {
        int error = gn_segment_check(&g->core.segment);

        /* After getname_change_request() there is no want. */
        if (error < 0 || g->want.count != 0)
            return error;
    }
    return find_room(g, deadline, at_deadline);
}

int gn_api_serve(struct getname *g, int64_t deadline, enum at_deadline at_deadline)
{
    struct want *want = &g->want;
    int error = begin_or_resume(g, deadline, at_deadline);

    if (error < 0)
        return error;
    if (!want->bounded && g->refusals >= UNBOUNDED_REFUSALS_MAX) {
        return gn_reason(&g->reason, -ERANGE,
                         "%" PRIu32 " values have failed the check; give a max or a list to wait "
                         "for one to pass",
                         g->refusals);
    }
    if (!g->wait.member.queued && !want->bounded && want->count == 1 && want->check == 0) {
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
        result = gn_wait_confirm(&g->core, &g->wait, want);
        if (result != -EINPROGRESS)
            return result;
        if (busy < 0)
            return busy;
        if (busy > 0)
            g->busy_port = busy;
        /* A mere try has no deadline: it tests each free port once. */
        if (deadline != DEADLINE_NOW && gn_clock_ms() >= deadline)
            return end_at_deadline(g, at_deadline);
    }
}
