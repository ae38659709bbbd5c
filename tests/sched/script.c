#include "script.h"

#include <string.h>

#include "kernel.h"
#include "os/wait.h"
#include "protocol/check.h"
#include "protocol/sweep.h"
#include "protocol/wait.h"
#include "request/resolve.h"
#include "settings.h"
#include "shm/flags.h"
#include "verdict.h"
#include "waiting.h"

enum { DEADLINE_MS = 150 };

struct actor {
    int thread;
    bool holds;
    struct handle h;
    struct want want;
    struct record_ref extras[SPEC_COUNT_MAX - 1];
};

static const struct scenario *scenario;
static int bars_left[THREADS_MAX];
/* Not on the stacks, since another thread may cancel. */
static struct wait_state waits[THREADS_MAX];
static const struct handle *first;
static bool first_is_cancelled; /* by the call C */

/* The linker puts this between the library and its own function. */
// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names
int __real_gn_probe_by_rank(struct segment *segment, const struct record_ref *me);

int __wrap_gn_probe_by_rank(struct segment *segment, const struct record_ref *me)
{
    int s = __real_gn_probe_by_rank(segment, me);

    oracle_retrying(s);
    return s;
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)

static void sweep(struct handle *h)
{
    int swept = gn_sweep_all(&h->segment);

    require(swept >= 0, "a sweep failed");
    if (swept > 0)
        gn_queue_advance(&h->segment);
}

static const struct spec *spec_of(const struct actor *a)
{
    return &scenario->roles[a->thread].spec;
}

/* Takes a record for each name of the spec. */
static bool join(struct actor *a)
{
    for (uint32_t i = 0; i < spec_of(a)->count; i++) {
        int error = gn_handle_join(&a->h, a->thread, a->thread + 1, 0);

        if (error == -EAGAIN) {
            sweep(&a->h);
            error = gn_handle_join(&a->h, a->thread, a->thread + 1, 0);
        }
        require(error == 0 || error == -EAGAIN, "joining failed with %d", error);
        if (error != 0)
            return false;
        if (i + 1 < spec_of(a)->count)
            a->extras[i] = a->h.me;
    }
    return true;
}

static void part(struct actor *a)
{
    for (uint32_t i = 0; i + 1 < spec_of(a)->count; i++)
        gn_record_set_state(a->extras[i], 0, PHASE_VACANT);
    gn_handle_vacate(&a->h);
    machine_trap();
    kernel_close(a->thread);
}

static int resolve(struct actor *a)
{
    static struct reason unread;
    int error = gn_resolve(&a->want, scenario->roles[a->thread].request, &a->h.segment, &unread);

    a->want.extras = a->extras;
    a->want.slow_check = false;
    if (spec_of(a)->base < 0)
        a->want.stride = 0;
    return error;
}

static bool takes_bare_name(const struct actor *a)
{
    return !gn_want_has_values(&a->want) && a->want.count == 1 && a->want.check == 0;
}

static int take_unbounded(struct actor *a, char call)
{
    struct want *want = &a->want;
    int name;

    if (call == 'e') {
        enum outcome outcome = gn_handle_visit(&a->h, 0);

        oracle_routed(outcome);
        name = outcome == STOP ? 0 : TURNED_AWAY;
    } else {
        name = call == 'a' ? gn_handle_acquire(&a->h) : gn_handle_walk(&a->h);
    }
    if (name < 0)
        return name;
    want->picks[0] = (struct pick){.index = (uint32_t)name, .name = (uint32_t)name};
    want->flags = gn_summary_flags(want);
    return takes_bare_name(a) || gn_take_adopt(&a->h, want, (uint32_t)name) ? 0 : TURNED_AWAY;
}

/* Returns whether the want is served. */
static bool check(struct actor *a)
{
    const struct spec *spec = spec_of(a);
    struct want *want = &a->want;

    kernel_set_stopped(a->thread, spec->pause_ms >= 0);
    if (spec->pause_ms > 0)
        kernel_sleep(spec->pause_ms);
    else
        machine_trap();
    for (uint32_t i = 0; i < want->picked; i++) {
        if ((int32_t)want->picks[i].index == spec->busy)
            gn_want_refuse(want, want->picks[i].index);
    }
    kernel_set_stopped(a->thread, false);
    return gn_wait_confirm(&a->h, &waits[a->thread], want) == 0;
}

static int contend(struct actor *a, char call)
{
    struct wait_state *wait = &waits[a->thread];
    int64_t deadline = call == 'd' ? gn_clock_ms() + DEADLINE_MS : INT64_MAX;
    int result;

    do {
        result = gn_wait_contend(&a->h, wait, &a->want, call == 't' ? DEADLINE_NOW : deadline,
                                 AT_DEADLINE_GIVE_UP);
    } while (result == -ESTALE ? (result = resolve(a)) == 0
                               : result == 0 && a->want.check != 0 && !check(a));
    result = gn_wait_leave(&a->h, wait, result);
    if (a->thread == 0) {
        require(!first_is_cancelled || result == -ECANCELED, "a cancelled wait came to %d", result);
        first_is_cancelled = false;
    }
    /* Nothing of a finished wait may keep equal states apart. */
    wait->member.summary = (struct summary_state){0};
    wait->member.standing = wait->kept_ticket != 0 ? wait->member.standing : 0;
    wait->member.serial = 0;
    wait->member.knows_user = false;
    wait->member.user = 0;
    wait->last_turn = (struct turn){0};
    wait->reserver = (struct blocker){0};
    return result;
}

static int take_bounded(struct actor *a, char call)
{
    kernel_set_interruptible(a->thread, call == 'i');

    int name = takes_bare_name(a) ? gn_wait_probe(&a->h, a->want.max) : -EAGAIN;

    if (name == -EAGAIN)
        return contend(a, call);
    a->want.picks[0] = (struct pick){.index = (uint32_t)name, .name = (uint32_t)name};
    return name < 0 ? name : 0;
}

static void take(struct actor *a, char call)
{
    bool bounded = strchr(BOUNDED_CALLS, call) != NULL;

    gn_want_free(&a->want);
    oracle_acquiring(a->thread, bounded);

    int result = resolve(a);

    if (result == 0)
        result = bounded ? take_bounded(a, call) : take_unbounded(a, call);
    a->holds = result == 0;
    oracle_acquired(a->thread, result, &a->want);
    if (!a->holds && !takes_bare_name(a))
        gn_flags_write(&a->h.me, 0);
}

static void release(struct actor *a)
{
    oracle_releasing(a->thread);
    if (takes_bare_name(a)) {
        gn_handle_release(&a->h, a->want.picks[0].name);
    } else {
        gn_take_give_back(&a->h, &a->want);
        gn_queue_advance_from(&a->h.segment, a->h.me.index);
        gn_flags_write(&a->h.me, 0);
    }
    a->holds = false;
    gn_want_free(&a->want);
    oracle_released(a->thread);
}

/* As lib/admin/cancel.c does. */
static void cancel_first(struct segment *segment)
{
    uint32_t index = first->me.index;
    struct record_info *info = gn_view_info(&segment->view, index);
    uint64_t state = shared_load(&first->me.record->state);
    uint32_t standing =
        gn_iterator_ticket(&segment->view, index) != 0 ? gn_standing_read(info, state) : 0;

    if (gn_standing_state(standing) == STANDING_OPEN &&
        gn_standing_end(info, standing, STANDING_CANCELLED)) {
        first_is_cancelled = true;
        gn_queue_wake(segment, index);
    }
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
        sweep(&a->h);
        return true;
    case 'r':
        if (a->holds)
            release(a);
        return true;
    case 'c':
        gn_wait_cancel(first, &waits[0]);
        return true;
    case 'C':
        cancel_first(&a->h.segment);
        return true;
    case 'R':
        waiting_reloading();
        settings_reload(&a->h.segment);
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
        require(strchr("awe" BOUNDED_CALLS, call) != NULL, "no call is written '%c'", call);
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
        .h = {.segment = kernel_map(thread), .random = (uint32_t)thread * 0x9e3779b9},
    };

    if (thread == 0)
        first = &a.h;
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
    /* A last chance to be killed. Otherwise it keeps its record lock, and any name, for good. */
    machine_trap();
}

void script_reset(const struct scenario *new_scenario)
{
    scenario = new_scenario;
    first_is_cancelled = false;
    memset(waits, 0, (size_t)scenario->threads * sizeof(*waits));
}

void script_track(void)
{
    /* The watch on deaths is large, and stays all zeroes here (kernel.c). */
    for (int i = 0; i < scenario->threads; i++)
        machine_track(&waits[i], offsetof(struct wait_state, deaths));
    machine_track(&first_is_cancelled, sizeof(first_is_cancelled));
}

int script_bars_left(int thread)
{
    return bars_left[thread];
}

uint64_t script_ticket(int thread)
{
    return waits[thread].member.ticket;
}

bool script_cancelled(int thread)
{
    return waits[thread].cancelled || (thread == 0 && first_is_cancelled);
}
