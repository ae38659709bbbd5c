/*
 * storm KILLS GETNAMED [SEED]: real processes churn names while they are killed
 * and paused, and so is the daemon.
 *
 * The oracle is a table outside the pool, into which each holder swaps its
 * identity. It may find there only nobody, or one that was doomed beforehand.
 */
#include <errno.h>
#include <getname.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "sandbox.h"

enum { WORKERS = 8, CAP = 3, NAMES = 65536, AUDIT_NAMES = 400, KILLS_PER_AUDIT = 500 };

static struct oracle {
    _Atomic uint32_t holder[NAMES];   /* a worker's life: its number + WORKERS x its generation */
    _Atomic uint32_t doomed[WORKERS]; /* the latest life of each that was to be killed */
    _Atomic uint64_t acquired;
    _Atomic uint32_t duplicates;
} * oracle;

static struct {
    pid_t pid;
    uint32_t life;
    bool paused;
} workers[WORKERS];

static unsigned seed;

static int random_below(int limit)
{
    return rand_r(&seed) % limit;
}

static void hold(int name, uint32_t life)
{
    must(name < NAMES);

    uint32_t before = atomic_exchange(&oracle->holder[name], life);

    if (before != 0 && before > oracle->doomed[before % WORKERS])
        oracle->duplicates++;
    oracle->acquired++;
    if (random_below(64) == 0)
        sched_yield();
    /* We are still running, doomed or not, so nobody may have taken our place. */
    if (atomic_exchange(&oracle->holder[name], 0) != life)
        oracle->duplicates++;
}

static _Noreturn void churn(uint32_t life)
{
    for (seed += life;;) {
        struct getname *g;

        must(getname_open(&g, NULL, random_below(4) == 0 ? GETNAME_WALK : 0) == 0);
        for (int rounds = 1 << random_below(13); rounds > 0; rounds--) {
            int how = random_below(100);
            int name = how < 90 ? getname_acquire(g) : getname_acquire_below(g, CAP, how - 90);

            must(name >= 0 || (how >= 90 && (name == -EAGAIN || name == -ETIMEDOUT)));
            if (name >= 0) {
                hold(name, life);
                must(getname_release(g) == 0);
            }
        }
        getname_close(g);
    }
}

static void start_worker(int w)
{
    workers[w].life += workers[w].life == 0 ? WORKERS + (uint32_t)w : WORKERS;
    workers[w].paused = false;
    workers[w].pid = sandbox_fork();
    if (workers[w].pid == 0)
        churn(workers[w].life);
}

static void kill_worker(int w)
{
    int status;

    oracle->doomed[w] = workers[w].life;
    kill(workers[w].pid, SIGKILL);
    must(waitpid(workers[w].pid, &status, 0) == workers[w].pid);
    must(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);
}

static void disturb_daemon(pid_t *daemon, const char *path)
{
    int status;

    if (*daemon == 0) {
        *daemon = sandbox_start_daemon(path);
    } else if (random_below(3) != 0) {
        kill(*daemon, random_below(2) == 0 ? SIGSTOP : SIGCONT);
    } else {
        kill(*daemon, SIGKILL);
        must(waitpid(*daemon, &status, 0) == *daemon);
        must(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);
        *daemon = 0;
    }
}

/* With every worker dead, each name must come back, in order. */
static void audit(void)
{
    static struct getname *handles[AUDIT_NAMES];

    for (int w = 0; w < WORKERS; w++)
        kill_worker(w);
    must(oracle->duplicates == 0);
    for (int name = 0; name < AUDIT_NAMES; name++) {
        must(getname_open(&handles[name], NULL, 0) == 0);
        must(getname_acquire_below(handles[name], name + 1, 0) == name);
    }
    for (int name = AUDIT_NAMES; name < NAMES; name++)
        must(oracle->holder[name] == 0);
    for (int name = 0; name < AUDIT_NAMES; name++)
        getname_close(handles[name]);
}

static void rage(int kills, pid_t *daemon, const char *path)
{
    for (int w = 0; w < WORKERS; w++)
        start_worker(w);
    while (kills > 0) {
        int w = random_below(WORKERS);

        sched_yield();
        if (random_below(40) == 0)
            disturb_daemon(daemon, path);
        if (random_below(3) == 0) {
            workers[w].paused = !workers[w].paused;
            kill(workers[w].pid, workers[w].paused ? SIGSTOP : SIGCONT);
        } else {
            kill_worker(w);
            start_worker(w);
            kills--;
        }
    }
}

static void storm(char **argv)
{
    long kills = strtol(argv[1], NULL, 10);
    const char *path = argv[2];
    pid_t daemon = 0;
    long done = 0;

    oracle = mmap(NULL, sizeof(*oracle), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    must(oracle != MAP_FAILED);
    for (; done < kills; done += KILLS_PER_AUDIT) {
        rage(KILLS_PER_AUDIT, &daemon, path);
        audit();
    }
    if (daemon != 0)
        sandbox_kill(daemon);
    must(oracle->acquired > (uint64_t)done);
    printf("%ld kills, %llu names taken, no duplicate, none lost\n", done,
           (unsigned long long)oracle->acquired);
}

int main(int argc, char **argv)
{
    must(argc >= 3);
    seed = argc > 3 ? (unsigned)strtoul(argv[3], NULL, 10) : 1;
    return sandbox_run(storm, argv);
}
