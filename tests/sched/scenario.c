#include "scenario.h"

#include <string.h>

#include "kernel.h"
#include "protocol/capped.h"
#include "protocol/sweep.h"
#include "verdict.h"

static const struct scenario *scenario;
enum { BARS_MAX = 3 };

static int bars_left[THREADS_MAX];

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

static bool join(struct participant *p, int thread)
{
    int error = gn_participant_join(p, thread, thread + 1, 0);

    if (error == -EAGAIN && gn_sweep_all(&p->segment) >= 0)
        error = gn_participant_join(p, thread, thread + 1, 0);
    require(error == 0 || error == -EAGAIN, "joining failed with %d", error);
    return error == 0;
}

static int acquire(struct participant *p, int thread, char call)
{
    uint32_t cap = scenario->rules.cap;

    if (call == 'a')
        return gn_participant_acquire(p);
    if (call == 'w')
        return gn_participant_walk(p);
    if (call == 'e') {
        enum outcome outcome = gn_participant_visit(p, 0);

        oracle_routed(outcome);
        return outcome == STOP ? 0 : TURNED_AWAY;
    }
    kernel_set_interruptible(thread, call == 'i');
    return gn_capped_acquire(p, cap, call == 't' ? 0 : -1, NULL);
}

static void follow_script(int thread)
{
    const char *script = scenario->scripts[thread % scenario->script_count];
    struct participant p = {.segment = kernel_map(thread), .random = (uint32_t)thread * 0x9e3779b9};
    const char *refrain = script;
    int repeats = scenario->repeats;
    int name = -1;

    bars_left[thread] = 0;
    for (const char *call = script; *call != '\0'; call++)
        bars_left[thread] += *call == '|';
    for (const char *call = script; *call != '\0' || repeats-- > 0; call++) {
        if (*call == '\0')
            call = refrain;
        if (*call == '|') {
            bars_left[thread]--;
            refrain = call + 1;
            continue;
        }
        machine_yield();
        if (*call == 'j' && !join(&p, thread))
            return;
        if (*call == 'p') {
            gn_participant_part(&p);
            machine_trap();
            kernel_close(thread);
        } else if (*call == 's') {
            require(gn_sweep_all(&p.segment) >= 0, "a sweep failed");
        } else if (*call == 'r' && name >= 0) {
            oracle_releasing(thread);
            gn_participant_release(&p, (uint32_t)name);
            oracle_released(thread);
        } else if (strchr("awetqi", *call) != NULL) {
            oracle_acquiring(thread, strchr("tqi", *call) != NULL);
            name = acquire(&p, thread, *call);
            oracle_acquired(thread, name);
        }
    }
    /* A last chance to be killed. Otherwise it keeps its lease, and any name, for good. */
    machine_trap();
}

bool scenario_uses(const struct scenario *any, const char *calls)
{
    for (int i = 0; i < any->script_count; i++) {
        if (strpbrk(any->scripts[i], calls) != NULL)
            return true;
    }
    return false;
}

void scenario_start(const struct scenario *new_scenario)
{
    scenario = new_scenario;
    kernel_reset(scenario->rules.wiring, scenario->capacity, scenario->window);
    oracle_reset(&scenario->rules, scenario->threads);
    machine_start(scenario->threads, follow_script, scenario->store_buffers);
    for (int bar = BARS_MAX; bar > 0; bar--) {
        for (int thread = 0; thread < scenario->threads; thread++) {
            while (bars_left[thread] >= bar && scenario_runnable(thread))
                machine_step(thread);
            while (machine_buffered(thread))
                machine_flush(thread);
        }
    }
    oracle_started();
}

bool scenario_runnable(int thread)
{
    return machine_running(thread) && !kernel_asleep(thread);
}

void scenario_kill(int thread)
{
    machine_kill(thread);
    kernel_close(thread);
    oracle_killed(thread);
}

bool scenario_unstall(void)
{
    for (int thread = 0; thread < scenario->threads; thread++) {
        if (machine_running(thread)) {
            oracle_stalled();
            kernel_time_out();
            return true;
        }
    }
    return false;
}
