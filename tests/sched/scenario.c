#include "scenario.h"

#include <string.h>

#include "kernel.h"
#include "script.h"
#include "settings.h"
#include "waiting.h"

enum { BARS_MAX = 3, LEAP_MS = 2000 };

static const struct scenario *scenario;

bool scenario_uses(const struct scenario *any, const char *calls)
{
    for (int i = 0; i < any->threads; i++) {
        if (strpbrk(any->roles[i].calls, calls) != NULL)
            return true;
    }
    return false;
}

void scenario_start(const struct scenario *new_scenario)
{
    scenario = new_scenario;
    kernel_reset(scenario->rules.wiring, scenario->capacity, scenario->window, scenario->threads);
    settings_reset(scenario);
    oracle_reset(scenario);
    script_reset(scenario);
    machine_start(scenario->threads, script_follow, scenario->store_buffers);
    for (int bar = BARS_MAX; bar > 0; bar--) {
        for (int thread = 0; thread < scenario->threads; thread++) {
            while (script_bars_left(thread) >= bar && scenario_runnable(thread))
                machine_step(thread);
            while (machine_buffered(thread))
                machine_flush(thread);
        }
    }
    oracle_started();
}

void scenario_track(void)
{
    struct uses uses = {
        .queue = scenario_uses(scenario, QUEUE_CALLS),
        .hints = scenario->rules.pinned != 0,
        .reload = scenario_uses(scenario, "R"),
    };

    for (int i = 0; i < scenario->threads; i++) {
        uses.values = uses.values || spec_has_values(settings_spec(i, 0)) ||
                      spec_checks(settings_spec(i, 0)) || uses.reload;
        uses.order = uses.order || settings_spec(i, 0)->priority != 0;
    }
    kernel_track(uses);
    oracle_track();
    if (uses.queue)
        script_track();
}

bool scenario_runnable(int thread)
{
    return machine_running(thread) && !kernel_asleep(thread);
}

void scenario_stop(int thread)
{
    machine_kill(thread);
    kernel_wake(thread);
    oracle_killed(thread);
}

void scenario_kill(int thread)
{
    scenario_stop(thread);
    kernel_close(thread);
}

void scenario_tick(bool leap)
{
    kernel_pass_time(leap ? LEAP_MS : kernel_next_timer());
    waiting_time_passed();
}

bool scenario_unstall(void)
{
    for (int thread = 0; thread < scenario->threads; thread++) {
        if (machine_running(thread)) {
            waiting_stalled(kernel_next_timer());
            scenario_tick(false);
            return true;
        }
    }
    return false;
}
