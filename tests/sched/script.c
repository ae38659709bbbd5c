#include "script.h"

#include <string.h>

#include "kernel.h"
#include "os/wait.h"
#include "protocol/capped.h"
#include "protocol/claim.h"
#include "protocol/sweep.h"
#include "verdict.h"

enum { DEADLINE_MS = 150 };

struct actor {
    int thread;
    bool holds;
    bool granted; /* by its want, and not as a plain name */
    struct participant p;
    struct stacked_want stacked;
};

static const struct scenario *scenario;
static int bars_left[THREADS_MAX];
/* Not on the stacks, since another thread may cancel. */
static struct wait waits[THREADS_MAX];
static const struct participant *first;

/* The linker puts this between the library and its own function. */
// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names
int __real_gn_probe_by_rank(struct segment *segment, const struct tenant *me);

int __wrap_gn_probe_by_rank(struct segment *segment, const struct tenant *me)
{
    int s = __real_gn_probe_by_rank(segment, me);

    oracle_retrying(s);
    return s;
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)

static void sweep(struct participant *p)
{
    int swept = gn_sweep_all(&p->segment);

    require(swept >= 0, "a sweep failed");
    if (swept > 0)
        gn_queue_advance(&p->segment);
}

/* Takes a record for each name that is wished. */
static bool join(struct actor *a)
{
    for (uint32_t i = 0; i < a->stacked.want.count; i++) {
        int error = gn_participant_join(&a->p, a->thread, a->thread + 1, 0);

        if (error == -EAGAIN) {
            sweep(&a->p);
            error = gn_participant_join(&a->p, a->thread, a->thread + 1, 0);
        }
        require(error == 0 || error == -EAGAIN, "joining failed with %d", error);
        if (error != 0)
            return false;
        if (i + 1 < a->stacked.want.count)
            a->stacked.spares[i] = a->p.me;
    }
    return true;
}

static void part(struct actor *a)
{
    for (uint32_t i = 0; i + 1 < a->stacked.want.count; i++)
        gn_tenant_move(a->stacked.spares[i], 0, PLACE_VACANT);
    gn_participant_part(&a->p);
    machine_trap();
    kernel_close(a->thread);
}

static int take_plain(struct actor *a, char call)
{
    const struct want *want = &a->stacked.want;
    int s;

    if (call == 'e') {
        enum outcome outcome = gn_participant_visit(&a->p, 0);

        oracle_routed(outcome);
        s = outcome == STOP ? 0 : TURNED_AWAY;
    } else {
        s = call == 'a' ? gn_participant_acquire(&a->p) : gn_participant_walk(&a->p);
    }
    if (s < 0)
        return s;
    a->stacked.picks[0] = (struct pick){(uint32_t)s, (uint32_t)s};
    a->granted = gn_want_claims(want);
    return !a->granted || gn_grant_adopt(&a->p, want, (uint32_t)s) ? 0 : TURNED_AWAY;
}

static int contend(struct actor *a, char call)
{
    const struct want *want = &a->stacked.want;
    struct wait *wait = &waits[a->thread];
    int64_t deadline = call == 'd' ? gn_clock_ms() + DEADLINE_MS : INT64_MAX;
    int result = call != 't' ? gn_capped_wait(&a->p, wait, want, deadline) : -EINPROGRESS;

    if (result == -EINPROGRESS)
        result = gn_capped_try(&a->p, wait, want);
    gn_capped_leave(&a->p, wait, result);
    return result;
}

static int take_wished(struct actor *a, char call)
{
    const struct want *want = &a->stacked.want;

    memset(a->stacked.barred, 0, sizeof(a->stacked.barred));
    kernel_set_interruptible(a->thread, call == 'i');
    a->granted = gn_want_claims(want) || want->count > 1;

    int s = a->granted ? -EAGAIN : gn_capped_probe(&a->p, want->cap);

    if (s == -EAGAIN)
        return contend(a, call);
    a->stacked.picks[0] = (struct pick){(uint32_t)s, (uint32_t)s};
    return s < 0 ? s : 0;
}

static void take(struct actor *a, char call)
{
    bool capped = strchr(CAPPED_CALLS, call) != NULL;

    oracle_acquiring(a->thread, capped);

    int result = capped ? take_wished(a, call) : take_plain(a, call);

    a->holds = result == 0;
    oracle_acquired(a->thread, result, a->stacked.picks);
    if (!a->holds && gn_want_claims(&a->stacked.want))
        gn_intent_write(&a->p.me, 0);
}

static void release(struct actor *a)
{
    oracle_releasing(a->thread);
    if (a->granted) {
        gn_grant_release(&a->p, &a->stacked.want);
        gn_intent_write(&a->p.me, 0);
    } else {
        gn_participant_release(&a->p, a->stacked.picks[0].name);
    }
    a->holds = false;
    oracle_released(a->thread);
}

static void strike_sleepers(void (*strike)(int thread))
{
    for (int thread = 0; thread < scenario->threads; thread++) {
        if (machine_running(thread) && kernel_waiting(thread))
            strike(thread);
    }
}

/* False if the script ends here. */
static bool make_call(struct actor *a, char call)
{
    switch (call) {
    case 'j':
        return join(a);
    case 'p':
        part(a);
        return true;
    case 's':
        sweep(&a->p);
        return true;
    case 'r':
        if (a->holds)
            release(a);
        return true;
    case 'c':
        gn_capped_cancel(first, &waits[0]);
        return true;
    case 'z':
        kernel_sleep(scenario->job_ms);
        return true;
    case 'k':
        scenario_kill(a->thread);
        return false;
    case 'K':
    case 'F':
        strike_sleepers(call == 'K' ? scenario_kill : scenario_stop);
        return true;
    default:
        require(strchr("awe" CAPPED_CALLS, call) != NULL, "no call is written '%c'", call);
        if (!a->holds)
            take(a, call);
        return true;
    }
}

void script_follow(int thread)
{
    const char *script = scenario->roles[thread].calls;
    const char *refrain = script;
    int rounds = strchr(script, 'r') != NULL ? scenario->rounds : 1;
    struct actor a = {
        .thread = thread,
        .p = {.segment = kernel_map(thread), .random = (uint32_t)thread * 0x9e3779b9},
    };

    wish_resolve(&scenario->roles[thread].wish, &a.p.segment.view, &a.stacked);
    if (thread == 0)
        first = &a.p;
    bars_left[thread] = 0;
    for (const char *call = script; *call != '\0'; call++)
        bars_left[thread] += *call == '|';
    for (const char *call = script; *call != '\0' || --rounds > 0; call++) {
        if (*call == '\0')
            call = refrain;
        if (*call == '|') {
            bars_left[thread]--;
            refrain = call + 1;
        } else if (*call != '\0') {
            machine_yield();
            if (!make_call(&a, *call))
                return;
        } else {
            break;
        }
    }
    /* A last chance to be killed. Otherwise it keeps its lease, and any name, for good. */
    machine_trap();
}

void script_reset(const struct scenario *new_scenario)
{
    scenario = new_scenario;
    memset(waits, 0, (size_t)scenario->threads * sizeof(*waits));
}

void script_track(void)
{
    machine_track(waits, (size_t)scenario->threads * sizeof(*waits));
}

int script_bars_left(int thread)
{
    return bars_left[thread];
}

uint64_t script_ticket(int thread)
{
    return waits[thread].ticket;
}

bool script_cancelled(int thread)
{
    return waits[thread].cancelled;
}
