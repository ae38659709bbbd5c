/* bench GETNAME GETNAMED [MOST-HOLDERS]: measures, in the current directory; report.py reads it. */
#include <dlfcn.h>
#include <error.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "crowd.h"
#include "measure.h"
#include "network/layout.h"
#include "os/file.h"
#include "sandbox.h"

static const struct contender *const contenders[] = {
    &getname_contender, &bitmap_contender, &mutex_contender, &flock_contender, &redis_contender};
static const int sizes[] = {0, 10, 32, 100, 1000, 4000, 8000, 10000};

enum { CONTENDERS = sizeof(contenders) / sizeof(contenders[0]) };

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

static void visits(const struct work *work, long times)
{
    while (times-- > 0) {
        struct work one = *work;

        one.handle = work->contender->open();
        pairs(&one, 1);
        work->contender->close(one.handle);
    }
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
    int name = getname_contender.acquire(getname_contender.open());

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

static void bench_all(const char *getname, const char *getnamed, int most)
{
    pid_t daemon = sandbox_start_daemon(getnamed);
    struct crowd crowd = {0};

    bench_churn(contenders, CONTENDERS);
    bench_commands(getname);
    for (size_t i = 0; i < sizeof(sizes) / sizeof(sizes[0]) && sizes[i] <= most; i++) {
        add_holders(&crowd, sizes[i]);
        await_rest(daemon);
        bench_pairs(sizes[i]);
        bench_visits(sizes[i]);
        bench_handover(daemon, sizes[i]);
        if (sizes[i] == 10000)
            bench_idle(daemon, sizes[i]);
        sandbox_kill(daemon);
        race("visit", &(struct work){"no-daemon", visits, &getname_contender, NULL, sizes[i]}, 1);
        daemon = sandbox_start_daemon(getnamed);
    }
    sandbox_kill(daemon);
    crowd_kill(&crowd);
}

static void bench(char **argv)
{
    memory_set_up();
    flock_set_up();
    redis_set_up();
    bench_all(argv[1], argv[2], argv[3] != NULL ? (int)strtol(argv[3], NULL, 10) : SLOTS);
    redis_tear_down();
    if (argv[3] == NULL)
        bench_compactness();
}

int main(int argc, char **argv)
{
    Dl_info library;

    must(argc >= 3);
    must(dladdr((void *)getname_contender.acquire, &library) != 0 &&
         strstr(library.dli_fname, "libgetname.so") != NULL);
    return sandbox_run(bench, argv);
}
