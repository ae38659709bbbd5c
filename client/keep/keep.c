#include "keep/keep.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sysexits.h>

#include "acquire/acquire.h"
#include "keep/files.h"
#include "keep/place.h"
#include "keep/plan.h"
#include "os/wait.h"
#include "output/items.h"
#include "output/report.h"

enum {
    /* Other calls need a lock for a moment, so even --nonblock waits this long for it. */
    STATE_PATIENCE_MS = 10000,
    PATH_PATIENCE_MS = 2000,
    QUIET_MS = 2000, /* a longer wait for a lock is reported */
    PAUSE_MAX_MS = 100,
};

struct call {
    const struct options *options;
    char *path;
    char *place; /* as the call began, since the path may be deleted while it waits */
    int64_t start;
    struct keep_files files;
    ino_t pool_inode; /* of the pool's file when the present wait began, or 0 */

    /* These are read anew each time that the state file is locked. */
    struct state state;
    struct keep_pool pool;
    bool changed; /* the state differs from its file */
};

static struct call begin(const struct options *options)
{
    int error;
    char *path = place_resolve(options->keep_for, &error);

    if (path == NULL || (error != 0 && options->action != ACTION_RELEASE))
        fail(EX_NOINPUT, "cannot keep values for '%s': %s", options->keep_for, strerror(error));
    return (struct call){.options = options,
                         .path = path,
                         .place = place_describe(path),
                         .start = gn_clock_ms(),
                         .files = files_open(&options->address)};
}

/* Takes the lock of the state file, or unless `path` is NULL, that of the path. */
static void await_lock(const struct call *call, const char *path)
{
    const struct options *options = call->options;
    int64_t patience = path != NULL ? PATH_PATIENCE_MS : STATE_PATIENCE_MS;
    int64_t since = gn_clock_ms();
    bool told = false;

    while (!files_try_lock(&call->files, path)) {
        int64_t waited = gn_clock_ms() - since;
        const char *other =
            path != NULL ? "is getting values for" : "is stopped or slow, and has locked";
        const char *locked = path != NULL ? path : call->files.state;

        if (options->timeout_ms >= 0 && gn_clock_ms() - call->start >= options->timeout_ms &&
            waited >= patience)
            fail(options->conflict_status, "gave up waiting for another getname, which %s %s",
                 other, locked);
        if (waited >= QUIET_MS && !told && options->timeout_ms != 0)
            report("waiting for another getname, which %s %s", other, locked);
        told = waited >= QUIET_MS;
        gn_sleep_ms((uint32_t)(waited / 8 < PAUSE_MAX_MS ? waited / 8 + 1 : PAUSE_MAX_MS));
    }
}

/* Step 1 of keep.h, for all paths but the caller's own. */
static void lock_and_tidy(struct call *call)
{
    await_lock(call, NULL);
    call->state = state_read(call->files.state);
    call->pool = keep_pool_read(&call->options->address);
    call->changed = false;
    for (uint32_t i = call->state.count; i-- > 0;) {
        struct kept_path *kept = &call->state.paths[i];

        if (strcmp(kept->path, call->path) == 0)
            continue;
        if (place_is_deleted(kept->path, kept->place)) {
            keep_pool_free(&call->pool, kept->path, NULL);
            if (call->options->verbose)
                report("freed the values of %s, which has been deleted", kept->path);
            state_remove(&call->state, kept);
            call->changed = true;
            continue;
        }
        /* A value that cannot be had now stays in the file, until its own path finds that out. */
        for (uint32_t j = 0; j < kept->values.count; j++)
            keep_pool_restore(&call->pool, kept->path, &kept->values.list[j], 0);
    }
}

/* Unless the answer depends on the file, a failure loses nothing: the next call tries again. */
static void save(struct call *call, bool needed)
{
    int error = needed || call->changed ? state_write(&call->state, call->files.state) : 0;

    if (error != 0 && needed)
        fail(EX_IOERR, "cannot write the kept values to %s: %s; correct that, and repeat the call",
             call->files.state, strerror(error));
    if (error != 0)
        report("warning: cannot update %s: %s", call->files.state, strerror(error));
}

static void unlock(struct call *call)
{
    files_unlock_state(&call->files);
    state_free(&call->state);
    listing_close(&call->pool.listing);
}

static void end(struct call *call)
{
    unlock(call);
    files_close(&call->files);
    free(call->path);
    free(call->place);
}

/* The state of the caller's own path, which is added if need be. */
static struct kept_path *find_own(struct call *call)
{
    struct kept_path *own = state_find(&call->state, call->path);
    const char *place = call->place;

    if (own == NULL) {
        own = state_add(&call->state, call->path, place);
        keep_pool_find(&call->pool, call->path, &own->values);
        if (own->values.count != 0)
            report("warning: %s does not list %s, so its values are taken from the pool",
                   call->files.state, call->path);
        call->changed |= own->values.count != 0;
    } else if (strlen(place) >= strlen(own->place) && strcmp(place, own->place) != 0) {
        /* A sandbox may show fewer of the directories above the path, but never more. */
        free(own->place);
        own->place = must_have(strdup(place));
        call->changed = true;
    }
    return own;
}

/*
 * Whether the state file already gives one of these newly taken values to a path. That happens if
 * the pool had lost the value when the caller took it.
 */
static bool any_is_listed(const struct state *state, const struct plan *plan,
                          const struct items *values)
{
    for (uint32_t p = 0; p < state->count; p++) {
        const struct kept_path *kept = &state->paths[p];

        for (uint32_t i = 0; i < kept->values.count; i++) {
            bool replaced =
                kept == plan->own && i < plan->wanted && plan->verdicts[i] != KEPT_SERVES;

            if (!replaced && items_contain(values, kept->values.list[i].text))
                return true;
        }
    }
    return false;
}

/* Exits if the caller's own path, or the pool's file, has been deleted during the wait. */
static void require_path_and_pool(struct call *call)
{
    const struct address *address = &call->options->address;
    ino_t inode = gn_address_inode(address);

    if (place_is_deleted(call->path, call->place))
        fail(EX_NOINPUT, "stopped waiting, since %s has been deleted", call->path);
    /*
     * Nobody can free a kept value in a deleted pool, and a new pool of that name gives no values
     * while this call has the deleted pool open.
     */
    if (inode == 0 || (call->pool_inode != 0 && inode != call->pool_inode))
        fail(EX_UNAVAILABLE, "stopped waiting, since pool '%s' has been deleted; repeat the call",
             address->pool);
    call->pool_inode = inode;
}

/*
 * Frees the values of paths that are deleted during a wait. It locks the state file only if there
 * is such a path, so that a waiter which is stopped seldom delays other calls.
 */
static void free_deleted(struct call *call)
{
    struct state seen = state_read(call->files.state);
    bool found = false;

    for (uint32_t i = 0; i < seen.count; i++) {
        found |= strcmp(seen.paths[i].path, call->path) != 0 &&
                 place_is_deleted(seen.paths[i].path, seen.paths[i].place);
    }
    state_free(&seen);
    if (found) {
        lock_and_tidy(call);
        save(call, false);
        unlock(call);
    }
}

static void while_waiting(void *call)
{
    require_path_and_pool(call);
    free_deleted(call);
}

/* Step 2 of keep.h. The state file is not locked. */
static struct taken take_missing(struct call *call, const struct plan *plan)
{
    struct options options = *call->options;
    char *label = must_format("new values for %s", call->path);

    call->pool_inode = 0;
    options.while_waiting = (struct periodic_call){while_waiting, call};
    options.request.count = (int)plan->missing;
    options.request.key = plan->bounded ? call->path : NULL;
    /* Even where a list repeats an item, the path has it alone. */
    options.request.share = plan->listed;
    if (options.timeout_ms > 0) {
        options.timeout_ms -= gn_clock_ms() - call->start;
        options.timeout_ms = options.timeout_ms > 0 ? options.timeout_ms : 1;
    }

    struct taken taken = take_name(&options, label, (struct owner){0});

    free(label);
    return taken;
}

static struct taken answer(const struct call *call, const struct kept_path *own, uint32_t count)
{
    struct taken taken = {0};

    for (uint32_t i = 0; i < count; i++)
        taken_add(&taken, own->values.list[i].number, own->values.list[i].text);
    if (call->options->verbose)
        report("%s is kept for %s in pool '%s'", taken.value, call->path,
               call->options->address.pool);
    return taken;
}

struct taken keep_take(const struct options *options)
{
    struct call call = begin(options);
    struct taken fresh = {0}; /* what step 2 has taken, until it is kept or given back */
    struct taken taken = {0};

    while (taken.value == NULL) {
        lock_and_tidy(&call);

        struct kept_path *own = find_own(&call);
        struct plan plan = plan_make(options, &call.pool, own);
        bool had_fresh = fresh.handle != NULL;
        bool uses_fresh = had_fresh && fresh.values.count == plan.missing &&
                          !any_is_listed(&call.state, &plan, &fresh.values);
        bool complete = uses_fresh || plan.missing == 0;

        if (uses_fresh)
            plan_fill(&plan, fresh.handle);

        bool new_variables = complete && plan_record_variables(&plan);

        save(&call, uses_fresh || new_variables);
        if (uses_fresh)
            keep_pool_bind(&call.pool, call.path, fresh.handle);
        taken_close(&fresh);
        if (complete) {
            taken = answer(&call, own, plan.wanted);
        } else {
            bool first = !had_fresh && files_try_lock(&call.files, call.path);

            if (first)
                plan_make_room(&plan);
            unlock(&call);
            if (first)
                fresh = take_missing(&call, &plan);
            else
                await_lock(&call, call.path);
        }
        plan_free(&plan);
    }
    end(&call);
    return taken;
}

int keep_release(const struct options *options)
{
    struct call call = begin(options);

    lock_and_tidy(&call);

    /* A path is no longer its own real path, once a link has replaced a directory above it. */
    const char *path =
        state_find(&call.state, options->keep_for) != NULL ? options->keep_for : call.path;
    struct kept_path *own = state_find(&call.state, path);
    bool found = keep_pool_free(&call.pool, path, NULL) != 0 || own != NULL;

    if (own != NULL)
        state_remove(&call.state, own);
    save(&call, own != NULL);
    if (!found)
        report("you keep nothing for %s in pool '%s'%s", path, options->address.pool,
               options->pool_given ? "" : "; name the pool with --port or --pool");
    end(&call);
    return found ? EX_OK : EX_NOINPUT;
}
