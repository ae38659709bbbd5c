/*
 * storm KILLS GETNAMED [SEED]: real processes churn names while they are killed
 * and paused, and so is the daemon.
 *
 * They take plain names and make requests; they try, wait for a while or for
 * ever; they bind names and close the handle. After each gale half are killed,
 * and the others must get every name back while they keep the queue busy.
 *
 * The oracle is a table outside the pool, with a slot for each name and each
 * value, into which a holder swaps its identity. It may find there only nobody,
 * or one that was doomed beforehand.
 */
#include <errno.h>
#include <getname.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "sandbox.h"

enum {
    WORKERS = 8,
    CAP = 3,
    NAMES = 65536,
    SLOTS = 2 * NAMES + 128, /* names, numbers, letters */
    AUDIT_NAMES = 400,
    KILLS_PER_AUDIT = 500,
    CALM_LIMIT_MS = 120000, /* only so that a hang ends */
};

/* They overlap in names, in values or in both. */
static const struct {
    const char *values;
    int base;
    int max;
    int count;
} kinds[] = {
    {NULL, 0, CAP, GETNAME_ALL},
    {"d,c,b,a,2", 0, 0, GETNAME_ALL},
    {NULL, 0, CAP, 2},
    {NULL, 1, CAP, 1},
    {"a,b,c", 0, 0, 1},
    {"c,b,d", 0, 0, 1},
    {"b,a", 0, 0, 2},
    {"d", 0, 0, 1},
    {"2,1,a", 0, 0, 2},
    {NULL, 2, 0, 1},
};

/* The first ones need all there is, and the last needs no queue. */
enum { KINDS = sizeof(kinds) / sizeof(*kinds), GREEDY_KINDS = 2 };

static struct getname_request *requests[KINDS];

static struct oracle {
    _Atomic uint32_t holder[SLOTS];   /* a worker's life: its number + WORKERS x its generation */
    _Atomic uint32_t doomed[WORKERS]; /* the latest life of each that was to be killed */
    _Atomic uint64_t acquired;
    _Atomic uint64_t requested;
    _Atomic uint64_t bound;
    _Atomic uint32_t duplicates;
    _Atomic bool calm;
    _Atomic uint32_t sated; /* workers that have had everything, in this calm */
} * oracle;

/* What a worker holds. */
struct holding {
    int count;
    int names[8];
    int slot_count;
    int slots[16];
};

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

static void make_requests(void)
{
    for (int i = 0; i < KINDS; i++) {
        must(getname_request_new(&requests[i]) == 0);
        must(getname_request_set_max(requests[i], kinds[i].max) == 0);
        must(getname_request_set_count(requests[i], kinds[i].count) == 0);
        must(kinds[i].values != NULL
                 ? getname_request_set_values(requests[i], kinds[i].values) == 0
                 : getname_request_set_scale(requests[i], kinds[i].base, 1) == 0);
    }
}

static struct holding holding_of(const struct getname *g)
{
    struct holding held = {.count = getname_count(g)};

    for (int i = 0; i < held.count; i++) {
        const char *value = getname_value(g, i);

        held.names[i] = held.slots[held.slot_count++] = getname_name(g, i);
        must(held.names[i] >= 0 && held.names[i] < NAMES - CAP);
        if (value != NULL) {
            held.slots[held.slot_count++] =
                *value >= 'a' ? 2 * NAMES + *value : NAMES + (int)strtol(value, NULL, 10);
        }
    }
    return held;
}

static void hold(const struct holding *held, uint32_t life, bool linger)
{
    for (int i = 0; i < held->slot_count; i++) {
        uint32_t before = atomic_exchange(&oracle->holder[held->slots[i]], life);

        if (before != 0 && before > oracle->doomed[before % WORKERS])
            oracle->duplicates++;
    }
    oracle->acquired += (uint64_t)held->count;
    if (linger)
        sched_yield();
    /* We are still running, doomed or not, so nobody may have taken our place. */
    for (int i = 0; i < held->slot_count; i++) {
        if (atomic_exchange(&oracle->holder[held->slots[i]], 0) != life)
            oracle->duplicates++;
    }
}

/* Waits in instalments, as an event loop does, and may lose patience. */
static int take_piecemeal(struct getname *g, const struct getname_request *request)
{
    int result;

    while ((result = getname_wait(g, request, random_below(2))) == -EINPROGRESS) {
        if (random_below(4) == 0) {
            must(getname_release(g) == 0);
            return -ETIMEDOUT;
        }
    }
    return result;
}

/* Returns whether it holds anything. In a calm, nobody ignores the queue or gives up. */
static bool take(struct getname *g, int percent_plain)
{
    bool calm = oracle->calm;
    int timeout = calm || random_below(10) == 0 ? -1 : random_below(10);
    int result;

    if (!calm && random_below(100) < percent_plain) {
        must(getname_acquire(g) >= 0);
        return true;
    }
    if (random_below(2) == 0) {
        result = getname_acquire_below(g, 1 + random_below(CAP), timeout);
    } else {
        const struct getname_request *request = requests[random_below(KINDS - calm)];

        result = timeout == 1 ? take_piecemeal(g, request) : getname_take(g, request, timeout);
        oracle->requested += result > 0;
    }
    must(result >= 0 || (timeout >= 0 && (result == -EAGAIN || result == -ETIMEDOUT)));
    return result >= 0;
}

static void use(struct getname *g, uint32_t life)
{
    struct holding held = holding_of(g);

    hold(&held, life, random_below(64) == 0);
    must(getname_release(g) == 0);
}

/* Closes the handle, after which only our being alive keeps the names. */
static void use_bound(struct getname *g, uint32_t life)
{
    struct holding held = holding_of(g);

    must(getname_bind(g, getpid()) == 0);
    getname_close(g);
    oracle->bound++;
    hold(&held, life, true);
    for (int i = 0; i < held.count; i++)
        must(getname_unbind(NULL, 0, held.names[i], getpid()) == 0);
}

static void take_everything(struct getname *g, uint32_t life)
{
    for (int i = 0; i < GREEDY_KINDS; i++) {
        must(getname_take(g, requests[i], -1) > 1);
        use(g, life);
    }
    oracle->sated++;
}

static _Noreturn void churn(uint32_t life)
{
    bool sated = false;

    for (seed += life;;) {
        int percent_plain = random_below(2) == 0 ? 99 : 50;
        struct getname *g;

        must(getname_open(&g, NULL, random_below(4) == 0 ? GETNAME_WALK : 0) == 0);
        for (int rounds = 1 << random_below(13); rounds > 0; rounds--) {
            if (oracle->calm && !sated) {
                take_everything(g, life);
                sated = true;
            }
            if (take(g, percent_plain))
                use(g, life);
        }
        if (take(g, percent_plain))
            use_bound(g, life);
        else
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

/* Kills half the workers, and waits for the rest to have had all that those held. */
static void calm(void)
{
    oracle->sated = 0;
    for (int w = 0; w < WORKERS / 2; w++)
        kill_worker(w);
    oracle->calm = true;
    for (int w = WORKERS / 2; w < WORKERS; w++)
        kill(workers[w].pid, SIGCONT);
    for (int ms = 0; oracle->sated < WORKERS / 2; ms++) {
        must(ms < CALM_LIMIT_MS);
        usleep(1000);
    }
    for (int w = WORKERS / 2; w < WORKERS; w++)
        kill_worker(w);
    oracle->calm = false;
}

/* With every worker dead, each name must come back, in order, and each value. */
static void audit(void)
{
    static struct getname *handles[AUDIT_NAMES];

    must(oracle->duplicates == 0);
    for (int name = 0; name < AUDIT_NAMES; name++) {
        must(getname_open(&handles[name], NULL, 0) == 0);
        must(getname_acquire_below(handles[name], name + 1, 0) == name);
    }
    for (int name = AUDIT_NAMES; name < NAMES; name++)
        must(oracle->holder[name] == 0);
    for (int name = 0; name < AUDIT_NAMES; name++)
        must(getname_release(handles[name]) == 0);
    for (int i = 0; i < KINDS; i++) {
        must(getname_take(handles[0], requests[i], 0) > 0);
        must(getname_release(handles[0]) == 0);
    }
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

    oracle = sandbox_share(sizeof(*oracle));
    make_requests();
    for (; done < kills; done += KILLS_PER_AUDIT) {
        rage(KILLS_PER_AUDIT, &daemon, path);
        calm();
        audit();
    }
    if (daemon != 0)
        sandbox_kill(daemon);
    must(oracle->acquired > (uint64_t)done && oracle->requested > 0 && oracle->bound > 0);
    printf("%ld kills, %llu names, %llu requests, %llu bindings; all well\n", done,
           (unsigned long long)oracle->acquired, (unsigned long long)oracle->requested,
           (unsigned long long)oracle->bound);
}

int main(int argc, char **argv)
{
    must(argc >= 3);
    seed = argc > 3 ? (unsigned)strtoul(argv[3], NULL, 10) : 1;
    return sandbox_run(storm, argv);
}
