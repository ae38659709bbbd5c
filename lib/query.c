/* The public calls that say what a handle holds, and what has become of its last request. */
#include <stdio.h>

#include "internal.h"
#include "protocol/unique.h"

/* Whether the want's picks are held, for good or for a check. */
static bool holds_picks(const struct getname *g)
{
    return g->by_request || g->name == HANDLE_CHECKING;
}

int getname_count(const struct getname *g)
{
    if (g == NULL)
        return -EINVAL;
    return (int)(holds_picks(g) ? g->want.picked : gn_api_count(g));
}

int getname_name(const struct getname *g, int index)
{
    if (index < 0 || index >= getname_count(g))
        return g != NULL ? -ENOENT : -EINVAL;
    return (int)g->core.segment.block.first +
           (holds_picks(g) ? (int)g->want.picks[index].name : g->name);
}

const char *getname_value(const struct getname *g, int index)
{
    if (getname_name(g, index) < 0 || !holds_picks(g))
        return NULL;
    return g->want.items != NULL ? g->want.texts[g->want.picks[index].index] : g->numbers[index];
}

int getname_has_items(const struct getname *g)
{
    return g != NULL && holds_picks(g) && g->want.items != NULL;
}

int getname_other_holders(const struct getname *g, int index)
{
    int error = gn_api_usable(g);

    if (error < 0 || getname_name(g, index) < 0)
        return error < 0 ? error : -ENOENT;
    if (!holds_picks(g))
        return 0;
    return (int)gn_value_other_holders(&g->core.segment.view, &g->want, g->want.picks[index]);
}

const char *getname_wanted(const struct getname *g)
{
    return g != NULL ? g->description : "";
}

int getname_position(const struct getname *g)
{
    if (g == NULL || !g->wait.member.queued || gn_self_forked(&g->self))
        return 0;

    struct turn turn = gn_queue_turn(&g->core.me, g->wait.member.ticket);

    return (int)gn_queue_position(&g->core.segment.view, turn) + 1;
}

int getname_user_ahead(const struct getname *g, uid_t *uid)
{
    if (uid == NULL || getname_position(g) == 0)
        return 0;

    const struct view *view = &g->core.segment.view;
    const uint32_t own = shared_load(&gn_view_info(view, g->core.me.index)->uid);
    uint32_t window = gn_view_window(view);
    uint64_t first = g->wait.member.ticket;
    int count = 0;

    for (uint32_t i = 0; i < window; i++) {
        uint64_t ticket = gn_iterator_ticket(view, i);

        if (ticket != 0 && ticket < first && shared_load(&gn_view_info(view, i)->uid) != own) {
            first = ticket;
            *uid = shared_load(&gn_view_info(view, i)->uid);
        }
    }
    for (uint32_t i = 0; first != g->wait.member.ticket && i < window; i++) {
        uint64_t ticket = gn_iterator_ticket(view, i);

        count += ticket != 0 && ticket < g->wait.member.ticket &&
                 shared_load(&gn_view_info(view, i)->uid) == *uid;
    }
    return count;
}

int getname_enclosing_count(const struct getname *g)
{
    return g != NULL ? (int)g->want.enclosing_count : 0;
}

/* The index in the want's set of the n-th value that a check has refused, or -1. */
static int nth_refused(const struct want *want, int n)
{
    for (uint32_t i = 0; i < want->verdict_count; i++) {
        bool refused = gn_want_refuses(want, i) || gn_want_has_refused(want, i);
        bool repeat = want->items != NULL && want->items[i].first != i;

        if (refused && !repeat && n-- == 0)
            return (int)i;
    }
    return -1;
}

const char *getname_refused(struct getname *g, int index)
{
    int refused = g != NULL && g->want.slow_check ? nth_refused(&g->want, index) : -1;

    return refused >= 0 ? gn_describe_value(&g->want, (uint32_t)refused, g->refused_number) : NULL;
}

int getname_busy_port(const struct getname *g)
{
    if (g == NULL || g->busy_port != 0 || !g->request.port || g->want.slow_check)
        return g != NULL ? g->busy_port : 0;

    /* An earlier waiter has tested the port for us. */
    int refused = nth_refused(&g->want, 0);

    return refused >= 0 ? (int)gn_want_key(&g->want, (uint32_t)refused) : 0;
}

void gn_api_explain_wait(struct getname *g)
{
    const char *refused = getname_refused(g, 0);
    char cause[160] = "the pool is full";

    if (g->wait.reserver.use != USE_FREE) {
        const struct view *view = &g->core.segment.view;
        const struct record *record = gn_view_record(view, g->wait.reserver.record);
        char pid[sizeof(", PID -2147483648")] = "";

        if (shared_load(&record->pid_ns) == g->self.pid_ns)
            snprintf(pid, sizeof(pid), ", PID %" PRId32, shared_load(&record->pid));
        snprintf(cause, sizeof(cause),
                 "what is free is reserved for an earlier waiter%s, of the user with ID %" PRIu32,
                 pid, shared_load(&gn_view_info(view, g->wait.reserver.record)->uid));
    } else if (getname_busy_port(g) != 0) {
        snprintf(cause, sizeof(cause), "port %d is in use", getname_busy_port(g));
    } else if (refused != NULL) {
        snprintf(cause, sizeof(cause), "%.100s%s failed the check", refused,
                 nth_refused(&g->want, 1) >= 0 ? " and others" : "");
    }
    gn_reason(&g->reason, 0, "cannot have %s now: %s", g->description, cause);
}

const char *getname_explain(const struct getname *g)
{
    if (g != NULL && g->reason.text[0] != '\0')
        return g->reason.text;
    return getname_strerror(g != NULL ? g->error : -EINVAL);
}
