#include "followers.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/resource.h>

#include "common/log.h"
#include "os/file.h"
#include "pool/binding.h"
#include "protocol/queue.h"
#include "protocol/sweep.h"

/* Never used for pidfds, because opening a pool and judging a process need descriptors too. */
enum { SPARE_DESCRIPTORS = 16 };

struct follower {
    struct followers *set;
    uint32_t index;
    /* The record as it was when we began to follow it. */
    uint32_t generation;
    int32_t pid;
    int32_t bound;

    uv_poll_t *poll; /* NULL while unwatched */
    int pidfd;
    bool due;
    TAILQ_ENTRY(follower) next_due;
};

int followers_start(struct followers *set)
{
    TAILQ_INIT(&set->due);
    set->of_record = calloc(set->segment->view.capacity, sizeof(struct follower *));
    return set->of_record != NULL ? 0 : -ENOMEM;
}

static void make_due(struct follower *follower)
{
    if (!follower->due)
        TAILQ_INSERT_TAIL(&follower->set->due, follower, next_due);
    follower->due = true;
}

static void make_not_due(struct follower *follower)
{
    if (follower->due)
        TAILQ_REMOVE(&follower->set->due, follower, next_due);
    follower->due = false;
}

static void free_handle(uv_handle_t *handle)
{
    free(handle);
}

static void unwatch(struct follower *follower)
{
    if (follower->poll == NULL)
        return;
    uv_close((uv_handle_t *)follower->poll, free_handle);
    gn_file_close(&follower->pidfd);
    follower->poll = NULL;
    follower->set->unwatched++;
}

static void drop(struct follower *follower)
{
    struct followers *set = follower->set;

    unwatch(follower);
    make_not_due(follower);
    set->of_record[follower->index] = NULL;
    set->count--;
    set->unwatched--;
    free(follower);
}

void followers_stop(struct followers *set)
{
    for (uint32_t i = 0; i < set->window; i++) {
        if (set->of_record[i] != NULL)
            drop(set->of_record[i]);
    }
    free(set->of_record);
}

static void on_exit_of_process(uv_poll_t *poll, int status, int events)
{
    struct follower *follower = poll->data;
    struct followers *set = follower->set;

    (void)status;
    (void)events;
    unwatch(follower);
    /* Ahead of any backlog: somebody may be waiting for this name. */
    make_not_due(follower);
    TAILQ_INSERT_HEAD(&set->due, follower, next_due);
    follower->due = true;
    set->on_death(set);
}

/* The kernel gives the lowest free descriptor, so a high number means that few are left. */
static bool affordable(int fd)
{
    static bool warned;
    struct rlimit limit;

    if (getrlimit(RLIMIT_NOFILE, &limit) < 0 || (rlim_t)fd + SPARE_DESCRIPTORS < limit.rlim_cur)
        return true;
    if (!warned)
        log_line(LOG_WARNING, "out of descriptors: sweeping for the holders that have none");
    warned = true;
    return false;
}

static void try_to_watch(struct follower *follower)
{
    int pidfd = gn_binding_open_process(follower->set->segment, follower->index);
    uv_poll_t *poll = pidfd >= 0 && affordable(pidfd) ? malloc(sizeof(*poll)) : NULL;

    if (poll == NULL || uv_poll_init(follower->set->loop, poll, pidfd) < 0) {
        free(poll);
        gn_file_close(&pidfd);
        return;
    }
    poll->data = follower;
    uv_poll_start(poll, UV_READABLE, on_exit_of_process);
    follower->poll = poll;
    follower->pidfd = pidfd;
    follower->set->unwatched--;
}

static bool vacated(const struct follower *follower)
{
    const struct record *record = gn_view_record(&follower->set->segment->view, follower->index);

    return state_phase(shared_load(&record->state)) == PHASE_VACANT;
}

int followers_examine(struct followers *set, uint64_t budget_ns)
{
    uint64_t deadline = uv_hrtime() + budget_ns;
    struct follower *next;
    bool freed = false;

    for (struct follower *follower = TAILQ_FIRST(&set->due); follower != NULL; follower = next) {
        next = uv_hrtime() < deadline ? TAILQ_NEXT(follower, next_due) : NULL;
        make_not_due(follower);
        /* In this order: if the record lock is still held afterwards, the PID was not reused. */
        if (follower->poll == NULL)
            try_to_watch(follower);

        int swept = gn_sweep_record(set->segment, follower->index);

        if (swept < 0)
            return swept;
        /* Advancing the queue sweeps too, and no event would tell us of our own work. */
        if (swept > 0 || vacated(follower))
            drop(follower);
        freed = freed || swept > 0;
    }
    if (freed)
        gn_queue_advance(set->segment);
    return 0;
}

static int sync_record(struct followers *set, uint32_t index, uint64_t state)
{
    const struct record *record = gn_view_record(&set->segment->view, index);
    struct follower *old = set->of_record[index];
    bool vacant = state_phase(state) == PHASE_VACANT;
    struct follower now = {
        .set = set,
        .index = index,
        .generation = state_generation(state),
        .pid = shared_load(&record->pid),
        .bound = shared_load(&record->bound),
    };

    if (old != NULL) {
        if (!vacant && old->generation == now.generation && old->pid == now.pid &&
            old->bound == now.bound)
            return 0;
        drop(old);
    }
    if (vacant)
        return 0;

    struct follower *follower = malloc(sizeof(*follower));

    if (follower == NULL)
        return -ENOMEM;
    *follower = now;
    set->of_record[index] = follower;
    set->count++;
    set->unwatched++;
    make_due(follower);
    return 0;
}

int followers_sync(struct followers *set)
{
    const struct view *view = &set->segment->view;
    uint32_t window = gn_view_window(view);
    uint32_t highest = 0;

    if (window < set->window)
        return -EUCLEAN;
    set->window = window;
    for (uint32_t i = 0; i < window; i++) {
        uint64_t state = shared_load(&gn_view_record(view, i)->state);
        int error = sync_record(set, i, state);

        if (error < 0)
            return error;
        if (state_splitter(state) > highest)
            highest = state_splitter(state);
    }
    return (int)highest;
}

void followers_mark(struct followers *set, enum mark which)
{
    bool all = which == MARK_ALL;

    for (uint32_t i = 0; i < set->window && (all || set->unwatched != 0); i++) {
        if (set->of_record[i] != NULL && (all || set->of_record[i]->poll == NULL))
            make_due(set->of_record[i]);
    }
}

void followers_mark_next(struct followers *set, uint32_t count)
{
    for (uint32_t step = 0; step < set->window && count > 0; step++) {
        set->cursor = (set->cursor + 1) % set->window;
        if (set->of_record[set->cursor] != NULL) {
            make_due(set->of_record[set->cursor]);
            count--;
        }
    }
}
