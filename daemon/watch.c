#include "watch.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "common/log.h"
#include "fault.h"
#include "getname.h"
#include "pool/guard.h"
#include "pool/notify.h"
#include "pool/values.h"
#include "protocol/queue.h"
#include "protocol/sweep.h"

enum {
    NS_PER_MS = 1000000,
    SLICE_NS = 5 * NS_PER_MS, /* of sweeping, before the loop gets a turn */
    /* IN_CLOSE_WRITE comes before the locks drop, so look shortly after, and then less often. */
    FIRST_GAP_MS = 2,
    SOON_GAP_MS = 8,
    LAST_GAP_MS = 1000,
    ROUND_REST = 20, /* wait at least this many times as long as the last round took */
    /* At exec a record lock drops with no exit. Early rounds check a pool this small for that. */
    SMALL_POOL = 256,
    /* A periodic sweep's budget: testing each record lock walks the kernel's list of locks. */
    PERIODIC_LIST_STEPS = 2000000,
};

static int commit_ahead(struct watch *watch, uint32_t highest)
{
    struct segment *segment = &watch->segment;
    const struct chain *chain = &segment->chain;
    /* The owner of each record may be about to take a name. */
    uint32_t demand = highest > watch->followers.count ? highest : watch->followers.count;
    uint32_t link = gn_chain_link_of(chain, demand);
    int error = gn_segment_follow(segment, highest);

    if (error == 0 && link + 1 < chain->links)
        error = gn_segment_reach(segment, chain->link_end[link]);
    if (error == -EUCLEAN)
        return error;
    if (error < 0 && !watch->short_of_memory) {
        log_line(LOG_WARNING, "pool '%s': cannot commit the next link: %s",
                 watch->pool.address.pool, getname_strerror(error));
    }
    watch->short_of_memory = error < 0;
    return 0;
}

/* A bound name has no handle to guard it. An idle pool needs no guard, and can be removed. */
static void adjust_guard(struct watch *watch)
{
    const struct pool *pool = &watch->pool;
    bool wanted = watch->followers.count != 0;

    if (wanted && !watch->guarded)
        wanted = gn_guard_take(pool->dir_fd, &pool->address, pool->inode) == 0;
    else if (!wanted && watch->guarded)
        gn_guard_drop(pool->dir_fd, &pool->address, pool->inode);
    watch->guarded = wanted;
}

/* Unchanged values keep their edition, so that clients need not read them again. */
static int set_pool_values(const struct segment *segment, const struct pool_values *values)
{
    struct pool_values present;
    int found = gn_pool_values_read(segment, &present);

    if (values == NULL ? found == 0 : found > 0 && memcmp(&present, values, sizeof(present)) == 0)
        return 0;
    return gn_pool_values_write(segment, values);
}

/* The lower of two ceilings, of which 0 is none. */
static uint32_t lower(uint32_t one, uint32_t other)
{
    return one != 0 && (other == 0 || one < other) ? one : other;
}

/* A cluster pool has no pool values, and its ceiling never passes the size of its block. */
static int apply_settings(struct segment *segment, const struct pool_settings *settings)
{
    struct header *header = segment->view.header;
    bool local = segment->format.version != FORMAT_VERSION_CLUSTER;
    uint32_t ceiling = lower(settings->ceiling, segment->block.size);

    shared_store(&header->order, settings->order);
    /* Lower the ceiling before the values change and raise it after, so each name has a value. */
    shared_store(&header->ceiling, lower(ceiling, shared_load(&header->ceiling)));

    int error = set_pool_values(segment, local ? gn_settings_values(settings) : NULL);

    if (error == 0)
        shared_store(&header->ceiling, ceiling);
    return error;
}

static int take_in_news(struct watch *watch, unsigned news)
{
    struct followers *followers = &watch->followers;
    const struct view *view = &watch->segment.view;

    if ((news & NEWS_SHUT) != 0)
        shared_store(&view->header->state, POOL_SHUT);
    if ((news & NEWS_SETTINGS) != 0)
        watch->settings_error = apply_settings(&watch->segment, watch->settings);
    if ((news & (NEWS_SHUT | NEWS_SETTINGS)) != 0) {
        /* Either a waiter sees the change when it scans, or we see the waiter and wake it. */
        shared_fence();
        gn_queue_wake_all(&watch->segment);
    }
    watch->shut = shared_load(&view->header->state) == POOL_SHUT;
    gn_notify_answer(&watch->segment);

    int highest = followers_sync(followers);

    if (highest < 0)
        return highest;
    adjust_guard(watch);
    if ((news & NEWS_LOST) != 0)
        followers_mark(followers, MARK_ALL);
    if ((news & NEWS_TICK) != 0) {
        followers_mark_next(followers, PERIODIC_LIST_STEPS / (followers->count + 1));
        gn_sweep_doors(view, view->capacity);
    }
    return commit_ahead(watch, (uint32_t)highest);
}

static void schedule_round(struct watch *watch, uint64_t gap_ms)
{
    uint64_t rest_ms = watch->round_ns * ROUND_REST / NS_PER_MS;
    uint64_t at = uv_now(watch->timer.loop) + (gap_ms > rest_ms ? gap_ms : rest_ms);

    watch->round_gap_ms = gap_ms;
    if (watch->round_at == 0 || at < watch->round_at)
        watch->round_at = at;
}

/* A round sweeps the records that can be abandoned without a pidfd reporting it. */
static void begin_round(struct watch *watch)
{
    struct followers *followers = &watch->followers;
    uint64_t gap_ms = watch->round_gap_ms;
    bool sweep_all = gap_ms <= SOON_GAP_MS && followers->count <= SMALL_POOL;

    followers_mark(followers, sweep_all ? MARK_ALL : MARK_UNWATCHED);
    watch->round_at = 0;
    watch->round_gap_ms = 4 * gap_ms < LAST_GAP_MS ? 4 * gap_ms : LAST_GAP_MS;
    watch->round_ns = 0;
}

static int work(void *context)
{
    struct watch *watch = context;
    struct followers *followers = &watch->followers;
    int error = gn_segment_check(&watch->segment);

    if (error == 0 && watch->news != 0)
        error = take_in_news(watch, watch->news);
    if (error < 0)
        return error;
    if (watch->round_at != 0 && watch->round_at <= uv_now(watch->timer.loop))
        begin_round(watch);

    uint64_t start = uv_hrtime();

    error = followers_examine(followers, SLICE_NS);
    watch->round_ns += uv_hrtime() - start;
    adjust_guard(watch);
    return error;
}

static void on_timer(uv_timer_t *timer)
{
    watch_tell(timer->data, 0);
}

static void arm_timer(struct watch *watch)
{
    const struct followers *followers = &watch->followers;
    uint64_t now = uv_now(watch->timer.loop);

    if (!TAILQ_EMPTY(&followers->due)) {
        uv_timer_start(&watch->timer, on_timer, 1, 0);
        return;
    }
    if (followers->count == 0)
        watch->round_at = 0;
    else if (followers->unwatched != 0 || watch->round_gap_ms <= SOON_GAP_MS)
        schedule_round(watch, watch->round_gap_ms);
    /* Only rounds count towards the rest between rounds, not time spent on new records. */
    if (watch->round_at == 0) {
        watch->round_ns = 0;
        uv_timer_stop(&watch->timer);
    } else {
        uv_timer_start(&watch->timer, on_timer, watch->round_at > now ? watch->round_at - now : 0,
                       0);
    }
}

void watch_tell(struct watch *watch, unsigned news)
{
    if (watch->error < 0)
        return;
    watch->news = news;
    if ((news & NEWS_CLOSED) != 0)
        watch->round_gap_ms = FIRST_GAP_MS;
    watch->error = fault_shield(work, watch);
    if (watch->error == 0)
        arm_timer(watch);
    if (watch->error < 0 || (watch->unlinked && watch->followers.count == 0))
        watch->on_end(watch);
}

int watch_apply(struct watch *watch, const struct pool_settings *settings)
{
    watch->settings = settings;
    watch_tell(watch, NEWS_SETTINGS);
    watch->settings = NULL;
    return watch->settings_error;
}

static void on_death(struct followers *followers)
{
    struct watch *watch = (struct watch *)followers;

    /* A record lock outlives the process for a moment if somebody is reading its /proc. */
    watch->round_gap_ms = FIRST_GAP_MS;
    /* Once the loop has reported all who died together, they are swept together. */
    uv_timer_start(&watch->timer, on_timer, 0, 0);
}

int watch_start(struct watch **out, uv_loop_t *loop, const struct address *address,
                const struct pool_settings *settings)
{
    struct watch *watch = calloc(1, sizeof(*watch));

    if (watch == NULL)
        return -ENOMEM;
    watch->followers =
        (struct followers){.loop = loop, .segment = &watch->segment, .on_death = on_death};
    watch->round_gap_ms = LAST_GAP_MS;

    int error = gn_pool_open(&watch->pool, address, O_RDWR, settings);

    if (error == 0)
        error = gn_segment_map(&watch->segment, watch->pool.fd, watch->pool.fd, O_RDWR);
    if (error == 0)
        error = gn_notify_listen(&watch->segment);
    if (error == 0)
        error = followers_start(&watch->followers);
    if (error < 0) {
        gn_segment_unmap(&watch->segment);
        gn_pool_close(&watch->pool);
        free(watch);
        return error;
    }
    uv_timer_init(loop, &watch->timer);
    watch->timer.data = watch;
    *out = watch;
    return 0;
}

static void free_watch(uv_handle_t *timer)
{
    free(timer->data);
}

void watch_stop(struct watch *watch)
{
    followers_stop(&watch->followers);
    gn_segment_unmap(&watch->segment);
    gn_pool_close(&watch->pool);
    uv_close((uv_handle_t *)&watch->timer, free_watch);
}
