#include "pool/deaths.h"

#include "os/wait.h"
#include "pool/binding.h"
#include "pool/notify.h"
#include "shm/flags.h"
#include "util/hash.h"

/* A little less than the first waiter's sleep, so that it always finds an update due. */
enum { UPDATE_MS = 80 };

/* The process that keeps a record, as a PID and a part of its namespace. */
static uint64_t process_of(const struct record *record)
{
    /* Relaxed, here and below: a wrong answer only leaves a death to the periodic sweep. */
    int32_t bound = shared_peek(&record->bound);

    return shared_peek(&record->pid_ns) << 32 |
           (uint32_t)(bound != 0 ? bound : shared_peek(&record->pid));
}

/* Changes whenever the holders do, and is never 0. */
static uint64_t digest_holders(const struct view *view)
{
    uint32_t window = gn_view_window(view);
    uint64_t digest = 0;

    for (uint32_t i = 0; i < window; i++) {
        const struct record *record = gn_view_record(view, i);
        uint64_t state = shared_peek(&record->state);

        if (state_phase(state) == PHASE_HOLDING)
            digest = gn_hash_mix(gn_hash_mix(digest, state), process_of(record));
    }
    return digest | 1;
}

/* Returns false if no more can be added. */
static bool add_holder(struct exits *exits, const struct segment *segment, uint32_t index)
{
    const struct record *record = gn_view_record(&segment->view, index);
    uint32_t flags = gn_flags_read(record, shared_peek(&record->state));
    /* Then the name lasts until both the bound process and the owner have gone, in any order. */
    bool both = shared_peek(&record->bound) != 0 && (flags & FLAG_HANDED) == 0;

    return gn_exits_add(exits, gn_binding_open_process(segment, index)) &&
           (!both || gn_exits_add(exits, gn_binding_open_owner(segment, index)));
}

static void add_holders(struct exits *exits, const struct segment *segment,
                        const struct record_ref *me)
{
    uint32_t window = gn_view_window(&segment->view);
    /*
     * The processes met so far, beginning with our own, which needs no watching. Processes that
     * cannot be watched count towards the limit too, or thousands of them would each be tried.
     */
    uint64_t tried[1 + EXITS_MAX] = {process_of(me->record)};
    uint32_t count = 1;

    for (uint32_t i = 0; i < window && count <= EXITS_MAX; i++) {
        const struct record *record = gn_view_record(&segment->view, i);
        uint64_t holder = process_of(record);
        bool skip = state_phase(shared_peek(&record->state)) != PHASE_HOLDING;

        for (uint32_t earlier = 0; earlier < count && !skip; earlier++)
            skip = tried[earlier] == holder;
        if (skip)
            continue;
        tried[count++] = holder;
        if (!add_holder(exits, segment, i))
            return;
    }
}

static void update(struct death_watch *watch, const struct segment *segment,
                   const struct record_ref *me)
{
    uint64_t digest = gn_notify_answered(segment) ? 0 : digest_holders(&segment->view);

    if (digest == watch->digest)
        return;
    watch->digest = digest;
    gn_exits_stop(&watch->exits);
    if (digest != 0) {
        add_holders(&watch->exits, segment, me);
        gn_exits_start(&watch->exits, &me->record->woken_at);
    }
}

bool gn_deaths_watch(struct death_watch *watch, const struct segment *segment,
                     const struct record_ref *me)
{
    int64_t now = gn_clock_ms();

    if (now >= watch->update_at) {
        if (watch->update_at != 0)
            update(watch, segment, me);
        watch->update_at = now + UPDATE_MS;
    }
    return atomic_load(&watch->exits.noticed);
}

void gn_deaths_ignore(struct death_watch *watch)
{
    gn_exits_stop(&watch->exits);
    watch->update_at = 0;
    watch->digest = 0;
}
