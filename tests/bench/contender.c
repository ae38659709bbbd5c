/* getname as a contender, and the list of them all. */
#include "contender.h"

#include <dlfcn.h>
#include <getname.h>
#include <stddef.h>

#include "sandbox.h"

const struct contender *const contenders[CONTENDERS] = {
    &getname_contender, &bitmap_contender, &mutex_contender, &flock_contender, &redis_contender};

void contenders_set_up(void)
{
    memory_set_up();
    flock_set_up();
    redis_set_up();
}

void contenders_tear_down(void)
{
    redis_tear_down();
}

static void *open_getname(void)
{
    struct getname *g;

    must(getname_open(&g, NULL, 0) == 0);
    return g;
}

/* Straight into the shared library, with no wrapper to pay for. */
const struct contender getname_contender = {
    "getname", open_getname, (int (*)(void *))getname_acquire, (int (*)(void *))getname_release,
    (void (*)(void *))getname_close};

int take_name(void)
{
    return getname_acquire(open_getname());
}

static int (*release_open)(struct getname **out, const char *pool, unsigned flags);

static void *open_release(void)
{
    struct getname *g;

    must(release_open(&g, NULL, 0) == 0);
    return g;
}

const struct contender *load_release(const char *library)
{
    static struct contender release = {.name = "1.0", .open = open_release};
    /* Deep, or its calls of its own functions would come to ours. */
    void *loaded = dlopen(library, RTLD_NOW | RTLD_DEEPBIND);

    must(loaded != NULL);
    release_open = dlsym(loaded, "getname_open");
    release.acquire = dlsym(loaded, "getname_acquire");
    release.release = dlsym(loaded, "getname_release");
    release.close = dlsym(loaded, "getname_close");
    must(release.acquire != getname_contender.acquire);
    return &release;
}
