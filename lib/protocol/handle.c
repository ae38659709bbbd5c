#include "protocol/handle.h"

#include "os/wait.h"
#include "pool/lock.h"

enum { RECORDS_PER_PAGE = 4096 / sizeof(struct record) };

/*
 * The bound on names holds for any number of retries. More retries make the walk rarer,
 * and the worst case longer.
 */
enum { RETRIES = 8 };

uint32_t gn_handle_random(struct handle *h)
{
    h->random = h->random * 1664525 + 1013904223;
    return h->random >> 16; /* the low bits of such a generator have short periods */
}

static bool vacant(const struct record *record)
{
    return state_phase(shared_load(&record->state)) == PHASE_VACANT;
}

static int lock_record(const struct view *view, int lock_fd, uint32_t index)
{
    if (index >= view->capacity || !vacant(gn_view_record(view, index)))
        return -EAGAIN;

    int error = gn_lock_take(lock_fd, index);

    /*
     * Another handle may have used the record since we read it, and left a bound name
     * there or died. Such a record is not ours to take until it has been swept.
     */
    if (error == 0 && !vacant(gn_view_record(view, index))) {
        gn_lock_drop(lock_fd, index);
        return -EAGAIN;
    }
    return error;
}

/* Locks a vacant record with an index below `window`. Returns the index, or an error. */
static int lock_in_window(struct handle *h, int lock_fd, uint32_t window)
{
    uint32_t span = 1;

    while (span < window)
        span *= 2;

    /*
     * Search from a random start with a random odd stride. An odd stride visits every
     * index of a range whose size is a power of two, and does not form clusters as a
     * stride of 1 does. Each page is searched in full before the next, so that few pages
     * are touched.
     */
    uint32_t start = gn_handle_random(h);
    uint32_t stride = gn_handle_random(h) | 1;

    for (uint32_t step = 0; step < span; step++) {
        uint32_t page = start / RECORDS_PER_PAGE + step / RECORDS_PER_PAGE * stride;
        uint32_t slot = (start + step * stride) % RECORDS_PER_PAGE;
        uint32_t index = (page * RECORDS_PER_PAGE + slot) & (span - 1);
        int error = index < window ? lock_record(&h->segment.view, lock_fd, index) : -EAGAIN;

        if (error != -EAGAIN)
            return error < 0 ? error : (int)index;
    }
    return -EAGAIN;
}

static void occupy_record(struct handle *h, uint32_t index, int32_t pid, uint64_t pid_ns)
{
    struct record *record = gn_view_record(&h->segment.view, index);

    h->me = (struct record_ref){
        .record = record,
        .index = index,
        .generation = state_generation(shared_load(&record->state)) + 1,
    };
    /* Relaxed: nobody uses these fields until the state is set below. */
    shared_poke(&record->max, 0);
    shared_poke(&record->bound, 0);
    shared_poke(&record->pid, pid);
    shared_poke(&record->pid_ns, pid_ns);
    gn_record_set_state(h->me, 0, PHASE_AWAY);
}

int gn_handle_join(struct handle *h, int lock_fd, int32_t pid, uint64_t pid_ns)
{
    const struct view *view = &h->segment.view;

    /* The window doubles in each round, unless the pool is damaged. */
    for (uint32_t round = 0; 1U << round <= CAPACITY_MAX; round++) {
        uint32_t window = gn_view_window(view);
        int index = lock_in_window(h, lock_fd, window);

        if (index >= 0) {
            occupy_record(h, (uint32_t)index, pid, pid_ns);
            return 0;
        }
        if (index != -EAGAIN || window == view->capacity)
            return index;

        int error = gn_segment_widen(&h->segment, 2 * window);

        if (error < 0)
            return error;
    }
    return -EUCLEAN;
}

void gn_handle_vacate(struct handle *h)
{
    gn_record_set_state(h->me, 0, PHASE_VACANT);
}

int gn_handle_walk(struct handle *h)
{
    const struct chain *chain = &h->segment.chain;
    struct route route = {0};

    while (route.stage < gn_chain_stages(chain)) {
        uint32_t name = gn_route_splitter(chain->stage, &route);
        int error = gn_segment_reach(&h->segment, name);

        if (error < 0)
            return error;

        enum outcome outcome = gn_handle_visit(h, name);

        if (outcome == STOP)
            return (int)name;
        gn_route_follow(chain->stage, &route, outcome);
    }
    return -EAGAIN;
}

static int retry_by_rank(struct handle *h)
{
    for (int retry = 0; retry < RETRIES; retry++) {
        int name = gn_probe_by_rank(&h->segment, &h->me);

        if (name >= 0 ? gn_handle_visit(h, (uint32_t)name) == STOP : name != -EAGAIN)
            return name;
    }
    return -EAGAIN;
}

int gn_handle_seek(struct handle *h)
{
    /*
     * Two callers that take and release names in a tight loop are both faster if the loser
     * pauses, and lets the winner keep the cache line for a while.
     */
    gn_stand_back();
    /* No fence: seekers that miss each other's marks may collide, which costs them a retry. */
    shared_store(&h->me.record->flags, gn_probe_mark(h->me.generation));

    int name = retry_by_rank(h);

    if (name == -EAGAIN)
        name = gn_handle_walk(h);
    shared_store(&h->me.record->flags, 0);
    return name;
}
