/* The public calls that serve a request. */
#include <stdlib.h>
#include <string.h>

#include "handle.h"
#include "os/wait.h"
#include "pool/card.h"
#include "protocol/claim.h"
#include "value.h"

static int by_index(const void *left, const void *right)
{
    const struct held *a = left;
    const struct held *b = right;

    return (a->index > b->index) - (a->index < b->index);
}

/* Notes what has been won, for the caller and for listings. */
static int settle(struct getname *g)
{
    struct participant *p = &g->participant;
    const struct want *want = &g->order.want;

    g->held = calloc(want->count, sizeof(*g->held));
    if (g->held == NULL) {
        gn_grant_release(p, want);
        return -ENOMEM;
    }
    for (uint32_t i = 0; i < want->count; i++)
        g->held[i] = (struct held){.index = want->picks[i].index, .name = want->picks[i].name};
    qsort(g->held, want->count, sizeof(*g->held), by_index);
    for (uint32_t i = 0; i < want->count; i++) {
        const struct tenant *tenant = gn_grant_tenant(p, want, i);
        char number[NUMBER_SIZE];

        g->held[i].value =
            gn_wording_value(want, g->order.roster.text, g->held[i].index, g->held[i].number);
        gn_value_write(&p->segment, tenant->index,
                       gn_wording_value(want, g->order.roster.text, want->picks[i].index, number));
        gn_intent_write(tenant, gn_want_intent(want) | INTENT_CLAIM | INTENT_SURE);
        if (tenant != &p->me)
            gn_card_touch(&p->segment.view, tenant);
    }
    g->name = (int)want->picks[want->count - 1].name;
    return 0;
}

void gn_take_clear(struct getname *g, int result)
{
    /* A damaged segment may no longer be there to write to. */
    if (result == -EUCLEAN) {
        gn_spares_drop(&g->spares, false);
    } else {
        gn_intent_write(&g->participant.me, 0);
        gn_value_write(&g->participant.segment, g->participant.me.index, "");
        gn_spares_part(&g->spares);
    }
    free(g->held);
    g->held = NULL;
    g->name = NO_NAME;
}

void gn_take_release(struct getname *g)
{
    if (g->held != NULL)
        gn_grant_release(&g->participant, &g->order.want);
    gn_capped_leave(&g->participant, &g->wait, -ECANCELED);
    gn_take_clear(g, 0);
}

/* One name with no bound needs no queue, and is taken without waiting for anybody. */
static int take_unbounded(struct getname *g)
{
    struct participant *p = &g->participant;
    const struct want *want = &g->order.want;
    int s = g->walk ? gn_participant_walk(p) : gn_participant_acquire(p);

    if (s >= 0 && (uint32_t)s >= want->cap) {
        gn_participant_release(p, (uint32_t)s);
        return gn_order_refuse(&g->order, -EOVERFLOW, WORDING_OVERFLOW, (uint64_t)s);
    }
    if (s < 0)
        return s;
    return gn_grant_adopt(p, want, (uint32_t)s) ? 0 : -EAGAIN;
}

static int prepare(struct getname *g)
{
    struct order *order = &g->order;
    int error = gn_order_resolve(order, &g->participant.segment);

    if (error < 0)
        return error;
    error = gn_spares_take(&g->spares, &g->participant, &g->pool, order->want.count - 1);
    order->want.spares = g->spares.tenants;
    if (error == -EAGAIN) {
        return gn_order_refuse(order, error,
                               "the pool's capacity does not admit %" PRIu32
                               " more names beside its holders and waiters",
                               order->want.count);
    }
    if (error == 0) {
        gn_value_write(&g->participant.segment, g->participant.me.index,
                       gn_wording_plain(&order->want) ? "" : order->wanted);
    }
    return error;
}

static int begin(struct getname *g, const struct getname_request *request)
{
    struct order *order = &g->order;

    gn_order_free(order);
    *order = (struct order){0};

    int error = gn_request_copy(&order->request, request);

    return error < 0 ? error : prepare(g);
}

static int serve(struct getname *g, int64_t deadline, bool stay)
{
    struct order *order = &g->order;
    int result = -EAGAIN;

    if (!g->wait.in_line && !order->bounded && order->want.count == 1 && !order->request.port)
        result = take_unbounded(g);
    if (result != -EAGAIN)
        return result;
    while ((result = gn_handle_contend(g, &order->want, deadline, stay)) == -ESTALE) {
        result = prepare(g);
        if (result < 0)
            break;
    }
    return result;
}

static void explain_wait(struct order *order)
{
    if (order->busy_port != 0) {
        gn_order_refuse(order, 0, "cannot have %s now: port %d is in use", order->wanted,
                        order->busy_port);
    } else {
        gn_order_refuse(order, 0, "cannot have %s now: the pool is full", order->wanted);
    }
}

static int take(struct getname *g, const struct getname_request *request, int64_t timeout_ms,
                bool stay)
{
    int result = request != NULL && timeout_ms >= -1 ? gn_handle_may_request(g) : -EINVAL;

    if (g == NULL)
        return result;
    g->order.reason[0] = '\0';
    g->error = result;
    if (result < 0)
        return result;
    /* Since the last call, time has passed in which the segment may have been cut short. */
    result = g->wait.in_line ? gn_segment_check(&g->participant.segment) : begin(g, request);
    if (result == 0)
        result = serve(g, gn_handle_deadline(timeout_ms), stay);
    g->error = result;
    if (g->order.reason[0] == '\0' &&
        (result == -EAGAIN || result == -ETIMEDOUT || result == -EINPROGRESS))
        explain_wait(&g->order);
    if (stay && g->wait.in_line && (result == -EINPROGRESS || result == -EINTR)) {
        g->name = IN_LINE;
        return result;
    }
    if (result == 0)
        g->error = result = settle(g);
    gn_capped_leave(&g->participant, &g->wait, result);
    if (result < 0)
        gn_take_clear(g, result);
    return result < 0 ? result : (int)g->order.want.count;
}

int getname_take(struct getname *g, const struct getname_request *request, int64_t timeout_ms)
{
    return take(g, request, timeout_ms, false);
}

int getname_wait(struct getname *g, const struct getname_request *request, int64_t timeout_ms)
{
    return take(g, request, timeout_ms, true);
}

int getname_count(const struct getname *g)
{
    return g != NULL ? (int)gn_handle_count(g) : -EINVAL;
}

int getname_name(const struct getname *g, int index)
{
    if (index < 0 || index >= getname_count(g))
        return g != NULL ? -ENOENT : -EINVAL;
    return (int)g->participant.segment.block.first +
           (g->held != NULL ? (int)g->held[index].name : g->name);
}

const char *getname_value(const struct getname *g, int index)
{
    return getname_name(g, index) >= 0 && g->held != NULL ? g->held[index].value : NULL;
}

int getname_has_items(const struct getname *g)
{
    return g != NULL && g->held != NULL && g->order.want.items != NULL;
}

const char *getname_wanted(const struct getname *g)
{
    return g != NULL ? g->order.wanted : "";
}

const char *getname_explain(const struct getname *g)
{
    if (g != NULL && g->order.reason[0] != '\0')
        return g->order.reason;
    return getname_strerror(g != NULL ? g->error : -EINVAL);
}

int getname_position(const struct getname *g)
{
    if (g == NULL || g->name != IN_LINE || gn_self_forked(&g->self))
        return 0;
    return (int)gn_line_survey(&g->participant.segment.view, g->wait.ticket).ahead + 1;
}

int getname_busy_port(const struct getname *g)
{
    return g != NULL ? g->order.busy_port : 0;
}
