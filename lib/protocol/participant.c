#include "protocol/participant.h"

#include "os/wait.h"
#include "pool/lease.h"

enum { RECORDS_PER_PAGE = 4096 / sizeof(struct record) };

/* Any number keeps the bound. More make the walk rarer, and the worst case longer. */
enum { RETRIES = 8 };

uint32_t gn_participant_random(struct participant *p)
{
    p->random = p->random * 1664525 + 1013904223;
    return p->random >> 16; /* the low bits of such a generator have short periods */
}

static bool vacant(const struct record *record)
{
    return place_state(shared_load(&record->place)) == PLACE_VACANT;
}

static int lease_record(const struct view *view, int lease_fd, uint32_t index)
{
    if (index >= view->capacity || !vacant(gn_view_record(view, index)))
        return -EAGAIN;

    int error = gn_lease_take(lease_fd, index);

    /* A tenant may have come and gone since we looked, leaving a bound name or a mess. */
    if (error == 0 && !vacant(gn_view_record(view, index))) {
        gn_lease_drop(lease_fd, index);
        return -EAGAIN;
    }
    return error;
}

/* Returns the index of the record leased. */
static int lease_in_window(struct participant *p, int lease_fd, uint32_t window)
{
    uint32_t span = 1;

    while (span < window)
        span *= 2;

    /*
     * An odd stride visits all of a power of two, and does not cluster as a stride
     * of 1 does. One page is searched before the next, to touch few of them.
     */
    uint32_t start = gn_participant_random(p);
    uint32_t stride = gn_participant_random(p) | 1;

    for (uint32_t step = 0; step < span; step++) {
        uint32_t page = start / RECORDS_PER_PAGE + step / RECORDS_PER_PAGE * stride;
        uint32_t slot = (start + step * stride) % RECORDS_PER_PAGE;
        uint32_t index = (page * RECORDS_PER_PAGE + slot) & (span - 1);
        int error = index < window ? lease_record(&p->segment.view, lease_fd, index) : -EAGAIN;

        if (error != -EAGAIN)
            return error < 0 ? error : (int)index;
    }
    return -EAGAIN;
}

static void move_in(struct participant *p, uint32_t index, int32_t pid, uint64_t pid_ns)
{
    struct record *record = gn_view_record(&p->segment.view, index);

    p->me = (struct tenant){
        .record = record,
        .index = index,
        .tenancy = place_tenancy(shared_load(&record->place)) + 1,
    };
    /* Relaxed: nobody heeds these until the move below. */
    shared_poke(&record->cap, 0);
    shared_poke(&record->bound, 0);
    shared_poke(&record->pid, pid);
    shared_poke(&record->pid_ns, pid_ns);
    gn_tenant_move(p->me, 0, PLACE_AWAY);
}

int gn_participant_join(struct participant *p, int lease_fd, int32_t pid, uint64_t pid_ns)
{
    const struct view *view = &p->segment.view;

    /* The window doubles in each round, unless the pool is damaged. */
    for (uint32_t round = 0; 1U << round <= CAPACITY_MAX; round++) {
        uint32_t window = gn_view_window(view);
        int index = lease_in_window(p, lease_fd, window);

        if (index >= 0) {
            move_in(p, (uint32_t)index, pid, pid_ns);
            return 0;
        }
        if (index != -EAGAIN || window == view->capacity)
            return index;

        int error = gn_segment_widen(&p->segment, 2 * window);

        if (error < 0)
            return error;
    }
    return -EUCLEAN;
}

void gn_participant_part(struct participant *p)
{
    gn_tenant_move(p->me, 0, PLACE_VACANT);
}

int gn_participant_walk(struct participant *p)
{
    const struct chain *chain = &p->segment.chain;
    struct route route = {0};

    while (route.stage < gn_chain_stages(chain)) {
        uint32_t s = gn_route_splitter(chain->stage, &route);
        int error = gn_segment_reach(&p->segment, s);

        if (error < 0)
            return error;

        enum outcome outcome = gn_participant_visit(p, s);

        if (outcome == STOP)
            return (int)s;
        gn_route_follow(chain->stage, &route, outcome);
    }
    return -EAGAIN;
}

static int retry_by_rank(struct participant *p)
{
    for (int retry = 0; retry < RETRIES; retry++) {
        int s = gn_probe_by_rank(&p->segment, &p->me);

        if (s >= 0 ? gn_participant_visit(p, (uint32_t)s) == STOP : s != -EAGAIN)
            return s;
    }
    return -EAGAIN;
}

int gn_participant_seek(struct participant *p)
{
    /* Two that churn are both quicker if the loser lets the winner have a run. */
    gn_stand_back();
    /* No fence: seekers that miss each other's marks may collide, which costs them a retry. */
    shared_store(&p->me.record->intent, gn_probe_mark(p->me.tenancy));

    int s = retry_by_rank(p);

    if (s == -EAGAIN)
        s = gn_participant_walk(p);
    shared_store(&p->me.record->intent, 0);
    return s;
}
