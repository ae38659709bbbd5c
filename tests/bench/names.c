/* The cost of a name, as holders grow in number. */
#include <error.h>
#include <fcntl.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "crowd.h"
#include "measure.h"
#include "os/file.h"
#include "parts.h"
#include "sandbox.h"
#include "shm/layout.h"

enum { PAUSES = 21, PAUSE_US = 200000 };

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

/* Open + acquire + release + close. */
static void visits(const struct work *work, long times)
{
    struct work visit = *work;

    while (times-- > 0) {
        visit.handle = work->contender->open();
        pairs(&visit, 1);
        work->contender->close(visit.handle);
    }
}

/* Tests a byte that nobody has locked, which makes the kernel walk its whole list of locks. */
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

/* The kernel keeps the locks of getname and flock, so each of their holders must be a process. */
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
    crowd_grow(crowd, size, hold_everywhere, ONE_BY_ONE);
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

/* Returns 1 if acquire + release makes a system call, which strict seccomp answers with SIGKILL. */
static int makes_system_calls(int holders)
{
    pid_t pid = sandbox_fork();
    int status;

    if (pid == 0) {
        struct work work = {"getname", pairs, &getname_contender, getname_contender.open(),
                            holders};

        pairs(&work, 1); /* The first call may have to grow the pool. */
        if (prctl(PR_SET_SECCOMP, SECCOMP_MODE_STRICT) < 0)
            _exit(1);
        pairs(&work, 10000);
        syscall(SYS_exit, 0);
    }
    must(waitpid(pid, &status, 0) == pid);
    return WIFSIGNALED(status) ? 1 : -WEXITSTATUS(status); /* -1: seccomp is not allowed here */
}

/* The acquire with no max, by itself: beside flock alone, and with no daemon. */
void bench_uncapped(void)
{
    struct crowd crowd = {0};

    flock_set_up();
    for (int holders = 0; holders <= scaled(1000); holders += scaled(1000)) {
        crowd_grow(&crowd, holders, hold_everywhere, ONE_BY_ONE);

        const struct work works[] = {
            {"getname", pairs, &getname_contender, getname_contender.open(), holders},
            {"flock", pairs, &flock_contender, flock_contender.open(), holders},
        };

        race("uncapped", works, COUNT(works));
        for (size_t i = 0; i < COUNT(works); i++)
            works[i].contender->close(works[i].handle);
        emit("uncapped-calls", "getname", holders, makes_system_calls(holders));
    }
    crowd_kill(&crowd);
}

/* Opens that come together share one sweep, so a loop hides what a lone open costs. No daemon. */
void bench_paused(void)
{
    struct work work = {"loop", visits, &getname_contender, NULL, scaled(3500)};
    struct crowd crowd = {0};
    double times[PAUSES];

    crowd_grow(&crowd, work.holders, take_name, ONE_BY_ONE);
    race("paused", &work, 1);
    for (int i = 0; i < scaled(PAUSES); i++) {
        usleep(PAUSE_US);

        double start = now_ns();

        visits(&work, 1);
        times[i] = now_ns() - start;
    }
    emit("paused", "alone", work.holders, quantile(times, scaled(PAUSES), 0.5));
    crowd_kill(&crowd);
}
