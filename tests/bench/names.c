/* The cost of a name, as holders grow in number, and beside release 1.0. */
#include <error.h>
#include <fcntl.h>
#include <unistd.h>

#include "crowd.h"
#include "measure.h"
#include "network/layout.h"
#include "os/file.h"
#include "parts.h"
#include "sandbox.h"

static const int sizes[] = {0, 10, 32, 100, 1000, 4000, 10000};

static void pairs(const struct work *work, long times)
{
    int (*acquire)(void *) = work->contender->acquire;
    int (*release)(void *) = work->contender->release;
    void *handle = work->handle;
    int lowest = work->holders;

    while (times-- > 0) {
        int slot = acquire(handle);

        /* A reader of /proc can keep a closed file, and so its flock, alive for a moment. */
        if (slot != lowest && (slot < lowest || work->contender != &flock_contender))
            error(1, 0, "%s gave slot %d beside %d holders", work->subject, slot, lowest);
        must(release(handle) == 0);
    }
}

/* With a handle that lasts for the batch alone. */
static void pairs_afresh(const struct work *work, long times)
{
    struct work batch = *work;

    batch.handle = work->contender->open();
    pairs(&batch, times);
    work->contender->close(batch.handle);
}

static void visits(const struct work *work, long times)
{
    while (times-- > 0)
        pairs_afresh(work, 1);
}

/* A test for a lock that nobody has goes down the kernel's whole list. */
static void list_walks(const struct work *work, long times)
{
    while (times-- > 0)
        must(gn_file_locked(*(int *)work->handle, DAEMON_LOCK_BYTE + 1, 1) == 0);
}

static void bench_pairs(int holders)
{
    struct work works[CONTENDERS];

    for (int i = 0; i < CONTENDERS; i++)
        works[i] = (struct work){contenders[i]->name, pairs, contenders[i], contenders[i]->open(),
                                 holders};
    race("pair", works, CONTENDERS);
    for (int i = 0; i < CONTENDERS; i++)
        contenders[i]->close(works[i].handle);
}

static void bench_visits(int holders)
{
    int segment = open(sandbox_path(NULL), O_RDONLY);
    const struct work works[] = {
        {"getname", visits, &getname_contender, NULL, holders},
        {"flock", visits, &flock_contender, NULL, holders},
        {"lock-list", list_walks, NULL, &segment, holders},
    };

    race("visit", works, 3);
    close(segment);
}

/* Each holder is a process, as far as the kernel is concerned with it. */
static int hold_everywhere(void)
{
    int name = take_name();

    flock_take(name);
    return name;
}

static void add_holders(struct crowd *crowd, int size)
{
    for (int i = 0; i < CONTENDERS; i++) {
        if (contenders[i] == &getname_contender || contenders[i] == &flock_contender)
            continue;

        void *handle = contenders[i]->open();

        for (int slot = crowd->size; slot < size; slot++)
            must(contenders[i]->acquire(handle) == slot);
        contenders[i]->close(handle);
    }
    crowd_grow(crowd, size, hold_everywhere, false);
}

void bench_names(void)
{
    struct crowd crowd = {0};

    contenders_set_up();

    pid_t daemon = sandbox_start_daemon(setup.getnamed);

    for (size_t i = 0; i < COUNT(sizes) && sizes[i] <= scaled(10000); i++) {
        add_holders(&crowd, sizes[i]);
        await_rest(daemon);
        bench_pairs(sizes[i]);
        bench_visits(sizes[i]);
        bench_handover(daemon, sizes[i]);
        if (sizes[i] == scaled(10000))
            bench_idle(daemon, sizes[i]);
        sandbox_kill(daemon);
        race("visit", &(struct work){"no-daemon", visits, &getname_contender, NULL, sizes[i]}, 1);
        daemon = sandbox_start_daemon(setup.getnamed);
    }
    sandbox_kill(daemon);
    crowd_kill(&crowd);
    contenders_tear_down();
}

/* Both libraries use the same record of the same pool, and so the same memory. */
void bench_release(void)
{
    const struct contender *both[] = {&getname_contender, load_release(setup.release)};
    pid_t daemon = sandbox_start_daemon(setup.getnamed);
    struct crowd crowd = {0};

    for (int holders = 0; holders <= scaled(1000); holders += scaled(1000)) {
        struct work works[COUNT(both)];

        crowd_grow(&crowd, holders, take_name, false);
        await_rest(daemon);
        for (size_t i = 0; i < COUNT(both); i++)
            works[i] = (struct work){both[i]->name, pairs_afresh, both[i], NULL, holders};
        duel("release-pair", works);
        for (size_t i = 0; i < COUNT(both); i++)
            works[i].run = visits;
        duel("release-visit", works);
    }
    sandbox_kill(daemon);
    crowd_kill(&crowd);
}
