/* getname as a contender, and the list of all contenders. */
#include "contender.h"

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
