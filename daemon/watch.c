#include "watch.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "fault.h"
#include "getname.h"
#include "log.h"
#include "pool/doorbell.h"
#include "pool/guard.h"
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
    /* A lease can end while its process lives, at exec. In so small a pool, look for that too. */
    SMALL_POOL = 256,
    /* Testing a lease walks the list of all leases; a safety sweep spends this many steps. */
    SAFETY_LIST_STEPS = 2000000,
};

static int commit_ahead(struct watch *watch, uint32_t highest)
{
    struct segment *segment = &watch->segment;
    const struct chain *chain = &segment->chain;
    /* Each tenant may be about to take a name. */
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

/* An unchanged catalog keeps its edition, which spares every client a reading. */
static int set_catalog(const struct segment *segment, const struct catalog *catalog)
{
    struct catalog present;
    int found = gn_catalog_read(segment, &present);

    if (catalog == NULL ? found == 0 : found > 0 && memcmp(&present, catalog, sizeof(present)) == 0)
        return 0;
    return gn_catalog_write(segment, catalog);
}

/* The lower of two ceilings, of which 0 is none. */
static uint32_t lower(uint32_t one, uint32_t other)
{
    return one != 0 && (other == 0 || one < other) ? one : other;
}

static int set_terms(struct segment *segment, const struct terms *terms)
{
    struct header *header = segment->view.header;
    uint32_t ceiling = lower(terms->ceiling, segment->block.size);

    if (terms->shut)
        shared_store(&header->seal, SEAL_SHUT);
    /* Down before the catalog changes, and up after, so that no name is past the last value. */
    shared_store(&header->ceiling, lower(ceiling, shared_load(&header->ceiling)));

    int error = set_catalog(segment, terms->catalog);

    if (error == 0)
        shared_store(&header->ceiling, ceiling);
    /* Either a waiter sees the new terms when it looks, or we see it waiting. */
    shared_fence();
    gn_queue_advance(segment);
    return error;
}

static int take_in_news(struct watch *watch, unsigned news)
{
    struct followers *followers = &watch->followers;
    const struct view *view = &watch->segment.view;

    if ((news & NEWS_TERMS) != 0)
        watch->terms_error = set_terms(&watch->segment, watch->terms);
    watch->shut = shared_load(&view->header->seal) == SEAL_SHUT;
    gn_doorbell_answer(&watch->segment);

    int highest = followers_sync(followers);

    if (highest < 0)
        return highest;
    adjust_guard(watch);
    if ((news & NEWS_LOST) != 0)
        followers_suspect(followers, true);
    if ((news & NEWS_TICK) != 0) {
        followers_suspect_next(followers, SAFETY_LIST_STEPS / (followers->count + 1));
        gn_sweep_doors(view, view->capacity);
    }
    return commit_ahead(watch, (uint32_t)highest);
}

static void plan_round(struct watch *watch, uint64_t gap_ms)
{
    uint64_t rest_ms = watch->round_ns * ROUND_REST / NS_PER_MS;
    uint64_t at = uv_now(watch->timer.loop) + (gap_ms > rest_ms ? gap_ms : rest_ms);

    watch->suspect_gap_ms = gap_ms;
    if (watch->suspect_at == 0 || at < watch->suspect_at)
        watch->suspect_at = at;
}

/* A round sweeps the records whose end no pidfd would tell us of. */
static void begin_round(struct watch *watch)
{
    struct followers *followers = &watch->followers;
    uint64_t gap_ms = watch->suspect_gap_ms;

    followers_suspect(followers, gap_ms <= SOON_GAP_MS && followers->count <= SMALL_POOL);
    watch->suspect_at = 0;
    watch->suspect_gap_ms = 4 * gap_ms < LAST_GAP_MS ? 4 * gap_ms : LAST_GAP_MS;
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
    if (watch->suspect_at != 0 && watch->suspect_at <= uv_now(watch->timer.loop))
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
        watch->suspect_at = 0;
    else if (followers->blind != 0 || watch->suspect_gap_ms <= SOON_GAP_MS)
        plan_round(watch, watch->suspect_gap_ms);
    /* Time spent with no round in prospect, such as on arrivals, earns no rest. */
    if (watch->suspect_at == 0) {
        watch->round_ns = 0;
        uv_timer_stop(&watch->timer);
    } else {
        uv_timer_start(&watch->timer, on_timer,
                       watch->suspect_at > now ? watch->suspect_at - now : 0, 0);
    }
}

void watch_tell(struct watch *watch, unsigned news)
{
    if (watch->error < 0)
        return;
    watch->news = news;
    if ((news & NEWS_CLOSED) != 0)
        watch->suspect_gap_ms = FIRST_GAP_MS;
    watch->error = fault_shield(work, watch);
    if (watch->error == 0)
        arm_timer(watch);
    if (watch->error < 0 || (watch->unlinked && watch->followers.count == 0))
        watch->on_end(watch);
}

int watch_impose(struct watch *watch, const struct terms *terms)
{
    watch->terms = terms;
    watch_tell(watch, NEWS_TERMS);
    watch->terms = NULL;
    return watch->terms_error;
}

static void on_death(struct followers *followers)
{
    struct watch *watch = (struct watch *)followers;

    /* The lease outlives the process for a moment if somebody is reading its /proc. */
    watch->suspect_gap_ms = FIRST_GAP_MS;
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
    watch->suspect_gap_ms = LAST_GAP_MS;

    int error = gn_pool_open(&watch->pool, address, O_RDWR, settings);

    if (error == 0)
        error = gn_segment_map(&watch->segment, watch->pool.fd, watch->pool.fd, true);
    if (error == 0)
        error = gn_doorbell_install(&watch->segment);
    if (error == 0)
        error = followers_start(&watch->followers);
    if (error < 0) {
        gn_segment_unmap(&watch->segment, false);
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
    gn_segment_unmap(&watch->segment, false);
    gn_pool_close(&watch->pool);
    uv_close((uv_handle_t *)&watch->timer, free_watch);
}
