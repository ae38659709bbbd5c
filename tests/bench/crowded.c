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

enum { PATIENCE_SECONDS = 60, ROUNDS = 5, SETTLE_SECONDS = 2, WATCH_SECONDS = 4 };

static struct board {
    _Atomic int served;
    _Atomic int out_of_turn;
    _Atomic double last; /* when the latest was served */
} * board;

static const struct gate *gate;
static int max;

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

/* Each waiter takes the only slot and gives it straight back. */
static void serve_queue(int size, double *turn, double *cpu)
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

/* Each round measures every size and gate, so that a drift in the machine's speed hits all. */
void bench_growth(void)
{
    static const int sizes[] = {100, 300, 1000, 5000};
    double turns[COUNT(sizes)][GATES][ROUNDS];
    double costs[COUNT(sizes)][GATES][ROUNDS];

    for (int round = 0; round < ROUNDS; round++) {
        for (size_t i = 0; i < COUNT(sizes); i++) {
            for (int g = 0; g < GATES; g++) {
                gate = &gates[g];
                serve_queue(scaled(sizes[i]), &turns[i][g][round], &costs[i][g][round]);
            }
        }
    }
    for (size_t i = 0; i < COUNT(sizes); i++) {
        for (int g = 0; g < GATES; g++) {
            emit("turn", gates[g].name, scaled(sizes[i]), quantile(turns[i][g], ROUNDS, 0.5));
            emit("waiter-cpu", gates[g].name, scaled(sizes[i]), quantile(costs[i][g], ROUNDS, 0.5));
        }
    }
}

/* The waiters of bench_idle_waiters() ask for items of this list. */
static const char items[] = "0..3";

static struct getname *take_items(int count)
{
    struct getname *g = getname_contender.open();
    struct getname_request *request;

    must(getname_request_new(&request) == 0 && getname_request_set_values(request, items) == 0 &&
         getname_request_set_count(request, count) == 0);
    must(getname_take(g, request, -1) == count);
    getname_request_free(request);
    return g;
}

static void wait_for_item(int member)
{
    (void)member;
    take_items(1);
    note_service();
}

/* The first waiter needs all four items, so the free ones are reserved for it. */
static void wait_behind_drain(int member)
{
    take_items(member == 0 ? 4 : 1);
    note_service();
}

static double count_sleeps(const struct crowd *crowd)
{
    double sum = 0;

    for (int i = 0; i < crowd->size; i++)
        sum += proc_number(crowd->pids[i], "status", "\nvoluntary_ctxt_switches:");
    return sum;
}

/* Watches waiters that cannot be served. A waiter has woken once for each time it went to sleep. */
static void watch_waiters(const char *subject, void (*life)(int member))
{
    struct crowd waiters = {0};

    line_up(&waiters, scaled(1000), life);
    sleep(SETTLE_SECONDS);

    double start = now_ns();
    double sleeps = count_sleeps(&waiters);
    double cpu = crowd_cpu_ns(&waiters);

    sleep((unsigned)scaled(WATCH_SECONDS));

    double elapsed = now_ns() - start;

    emit("idle-wakeups", subject, waiters.size, (count_sleeps(&waiters) - sleeps) / elapsed * 1e9);
    emit("idle-waiters-percent", subject, waiters.size,
         100 * (crowd_cpu_ns(&waiters) - cpu) / elapsed);
    must(board->served == 0);
    crowd_kill(&waiters);
}

static void hold_two_items(int member)
{
    (void)member;
    take_items(2);
}

/* The holders are no ancestors of the waiters, which could otherwise pass the drain. */
void bench_idle_waiters(void)
{
    struct crowd holders = {0};

    await_sleep(crowd_add(&holders, hold_two_items));
    await_sleep(crowd_add(&holders, hold_two_items));
    watch_waiters("full", wait_for_item);
    crowd_kill(&holders);
    sandbox_clear();

    holders = (struct crowd){0};
    await_sleep(crowd_add(&holders, hold_two_items));
    watch_waiters("drain", wait_behind_drain);
    crowd_kill(&holders);

    gate = &gates[GATE_FLOCK];
    gate->reset(1);
    gate->join(0);
    gate->enter();
    watch_waiters("flock", pass_gate);
}

static int take_all(void)
{
    for (int name = 0; name < max; name++)
        must(take_name() == name);
    return 0;
}

static void wait_and_keep(int member)
{
    must(getname_acquire_below(getname_contender.open(), max, -1) >= 0);
    if (member >= max)
        board->out_of_turn++;
    note_service();
}

static void burst(const char *subject)
{
    struct getname *newcomer = getname_contender.open();
    struct crowd holder = {0};
    struct crowd waiters = {0};

    max = scaled(1000);
    crowd_grow(&holder, 1, take_all, ONE_BY_ONE);
    line_up(&waiters, 2 * max, wait_and_keep);
    crowd_kill(&holder);

    double start = now_ns();
    int name = getname_acquire_below(newcomer, max, 10);

    emit("burst-newcomer", subject, max, now_ns() - start);
    must(name >= 0 || name == -ETIMEDOUT);
    emit("burst-served", subject, max, time_to_serve(max - (name >= 0), start));
    emit("burst-out-of-turn", subject, max, board->out_of_turn + (name >= 0));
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

    max = 1;
    must(getname_acquire(holder) == 0);
    line_up(&waiters, scaled(2000), wait_and_keep);
    /* Stop them all first, or the last waiters to die would sweep the records of the first. */
    for (int i = 0; i < waiters.size; i++)
        kill(waiters.pids[i], SIGSTOP);
    crowd_kill(&waiters);

    double cpu = cpu_ns(0);

    must(getname_release(holder) == 0 && getname_acquire_below(g, max, 0) == 0);
    emit("dead-waiters", "getname", scaled(2000), cpu_ns(0) - cpu);
}

void bench_full_pool(void)
{
    FILE *config = fopen("full.conf", "we");
    struct crowd holders = {0};
    double costs[ROUNDS];

    max = scaled(4000);
    must(config != NULL && fprintf(config, "[default]\nmax = %d\n", max) > 0 &&
         fclose(config) == 0);

    pid_t daemon = sandbox_start_configured(setup.getnamed, "full.conf");
    struct getname *g = getname_contender.open();

    crowd_grow(&holders, max, take_name, ONE_BY_ONE);
    for (int round = 0; round < ROUNDS; round++) {
        await_rest(daemon);

        double cpu = cpu_ns(0);

        must(getname_acquire(g) == -EAGAIN);
        costs[round] = cpu_ns(0) - cpu;
    }
    emit("full-pool", "getname", max, quantile(costs, ROUNDS, 0.5));
    sandbox_kill(daemon);
    crowd_kill(&holders);
}

static void hoard(const char *subject)
{
    double start = now_ns();
    pid_t pid = sandbox_fork();
    int status;

    max = scaled(8000);
    if (pid == 0) {
        alarm(PATIENCE_SECONDS);
        _exit(take_all());
    }
    must(waitpid(pid, &status, 0) == pid && (status == 0 || WTERMSIG(status) == SIGALRM));
    emit("handles", subject, max, (status == 0 ? 1 : -1) * (now_ns() - start));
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
