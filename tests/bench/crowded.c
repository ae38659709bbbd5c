/* Thousands of waiters, or of holders. There is no daemon unless one is started here. */
#include <errno.h>
#include <getname.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

#include "crowd.h"
#include "gate.h"
#include "measure.h"
#include "parts.h"
#include "sandbox.h"

enum { PATIENCE_SECONDS = 60, ROUNDS_MAX = 5 };

static struct board {
    _Atomic int served;
    _Atomic int out_of_turn;
    _Atomic double last; /* when the latest was served */
} * board;

static const struct gate *gate;
static int cap;

/* One at a time, so that each member's number is its place in the queue. */
static void line_up(struct crowd *crowd, int size, void (*life)(int member))
{
    board = sandbox_share(sizeof(*board));
    while (crowd->size < size)
        await_sleep(crowd_add(crowd, life));
}

static void note_service(void)
{
    board->last = now_ns();
    board->served++;
}

static double time_to_serve(int count, double start)
{
    while (board->served < count) {
        if (!patient(start, PATIENCE_SECONDS))
            return start - now_ns();
    }
    return board->last - start;
}

static void pass_gate(int member)
{
    gate->join(member);
    gate->enter();
    note_service();
    gate->leave();
}

/* Each waiter takes the one place and gives it straight back. */
static void drain(int size, double *turn, double *cpu)
{
    struct crowd waiters = {0};

    gate->reset(1);
    gate->join(0);
    gate->enter();
    line_up(&waiters, size, pass_gate);

    double start = now_ns();

    gate->leave();
    *turn = time_to_serve(size, start);
    if (*turn > 0)
        *turn /= size;
    *cpu = 0;
    for (int i = 0; i < size; i++)
        *cpu += cpu_ns(waiters.pids[i]) / size;
    crowd_kill(&waiters);
}

void bench_growth(void)
{
    static const struct {
        int waiters;
        int rounds;
    } steps[] = {{100, ROUNDS_MAX}, {300, 3}, {1000, 1}, {5000, 1}};

    for (size_t i = 0; i < COUNT(steps); i++) {
        for (gate = gates; gate < gates + GATES; gate++) {
            int size = scaled(steps[i].waiters);
            double turns[ROUNDS_MAX];
            double costs[ROUNDS_MAX];

            for (int round = 0; round < steps[i].rounds; round++)
                drain(size, &turns[round], &costs[round]);
            emit("turn", gate->name, size, quantile(turns, steps[i].rounds, 0.5));
            emit("waiter-cpu", gate->name, size, quantile(costs, steps[i].rounds, 0.5));
        }
    }
}

static int take_all(void)
{
    for (int name = 0; name < cap; name++)
        must(take_name() == name);
    return 0;
}

static void wait_and_keep(int member)
{
    must(getname_acquire_below(getname_contender.open(), cap, -1) >= 0);
    if (member >= cap)
        board->out_of_turn++;
    note_service();
}

static void burst(const char *subject)
{
    struct getname *newcomer = getname_contender.open();
    struct crowd holder = {0};
    struct crowd waiters = {0};

    cap = scaled(1000);
    crowd_grow(&holder, 1, take_all, false);
    line_up(&waiters, 2 * cap, wait_and_keep);
    crowd_kill(&holder);

    double start = now_ns();
    int name = getname_acquire_below(newcomer, cap, 10);

    emit("burst-newcomer", subject, cap, now_ns() - start);
    must(name >= 0 || name == -ETIMEDOUT);
    emit("burst-served", subject, cap, time_to_serve(cap - (name >= 0), start));
    emit("burst-out-of-turn", subject, cap, board->out_of_turn + (name >= 0));
    crowd_kill(&waiters);
    getname_close(newcomer);
}

/* One process has every name and is killed; twice as many wait. A newcomer allows 10 ms. */
void bench_burst(void)
{
    burst("no-daemon");
    sandbox_clear();

    pid_t daemon = sandbox_start_daemon(setup.getnamed);

    burst("daemon");
    sandbox_kill(daemon);
}

/* The waiters for a held name are all killed. The holder releases it, and another tries. */
void bench_dead_waiters(void)
{
    struct getname *holder = getname_contender.open();
    struct getname *g = getname_contender.open();
    struct crowd waiters = {0};

    cap = 1;
    must(getname_acquire(holder) == 0);
    line_up(&waiters, scaled(2000), wait_and_keep);
    /* Or the last to go would sweep up the first. */
    for (int i = 0; i < waiters.size; i++)
        kill(waiters.pids[i], SIGSTOP);
    crowd_kill(&waiters);

    double cpu = cpu_ns(0);

    must(getname_release(holder) == 0 && getname_acquire_below(g, cap, 0) == 0);
    emit("dead-waiters", "getname", scaled(2000), cpu_ns(0) - cpu);
}

void bench_full_pool(void)
{
    FILE *config = fopen("full.conf", "we");
    struct crowd holders = {0};
    double costs[ROUNDS_MAX];

    cap = scaled(4000);
    must(config != NULL && fprintf(config, "[default]\nmax = %d\n", cap) > 0 &&
         fclose(config) == 0);

    pid_t daemon = sandbox_start_configured(setup.getnamed, "full.conf");
    struct getname *g = getname_contender.open();

    crowd_grow(&holders, cap, take_name, false);
    for (int round = 0; round < ROUNDS_MAX; round++) {
        await_rest(daemon);

        double cpu = cpu_ns(0);

        must(getname_acquire(g) == -EAGAIN);
        costs[round] = cpu_ns(0) - cpu;
    }
    emit("full-pool", "getname", cap, quantile(costs, ROUNDS_MAX, 0.5));
    sandbox_kill(daemon);
    crowd_kill(&holders);
}

static void hoard(const char *subject)
{
    double start = now_ns();
    pid_t pid = sandbox_fork();
    int status;

    cap = scaled(8000);
    if (pid == 0) {
        alarm(PATIENCE_SECONDS);
        _exit(take_all());
    }
    must(waitpid(pid, &status, 0) == pid && (status == 0 || WTERMSIG(status) == SIGALRM));
    emit("handles", subject, cap, (status == 0 ? 1 : -1) * (now_ns() - start));
}

/* One process opens handle after handle, takes a name with each, and exits. */
void bench_handles(void)
{
    hoard("no-daemon");
    sandbox_clear();

    pid_t daemon = sandbox_start_daemon(setup.getnamed);

    hoard("daemon");
    sandbox_kill(daemon);
}
