/*
 * The library against the model of the queue's rule.
 *
 * Each random history is played on both. All handles are in this process, no call sleeps and
 * the clock stands still, so a history always goes the same way. After every call, the two
 * must agree on who is served, with which names and values, and on the order of the queue.
 * Three properties are also checked without the model's help: names are distinct, no value
 * has more holders than the strictest accepts, and no waiter starves.
 *
 * A failing history is shortened and printed with its seed. To play other histories, set
 * GETNAME_TEST_SEEDS to FIRST-LAST.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fixture.h"
#include "history.h"
#include "random.h"
#include "unit.h"

enum { SEEDS = 4000 };

/* One playing of a history. Caller i of the model uses handle i. */
struct play {
    struct model model;
    struct getname *handle[MODEL_CALLERS];
    struct getname_request *request[MODEL_CALLERS];
    struct step asked[MODEL_CALLERS]; /* the step of each caller's latest request */
    bool verbose;
    char fault[TEXT_SIZE]; /* the first disagreement; empty if there is none */
};

static bool going(const struct play *play)
{
    return play->fault[0] == '\0';
}

static void expect(struct play *play, bool condition, int who, const char *fault)
{
    if (!condition && going(play))
        text_append(play->fault, "%c: %s", 'A' + who, fault);
}

static bool waiting(const struct play *play, int who)
{
    return play->model.caller[who].queued;
}

static bool holding(const struct play *play, int who)
{
    return play->model.caller[who].held.count != 0;
}

static int waiter_at(const struct play *play, int index)
{
    return (int)(play->model.queue[index] - play->model.caller);
}

static struct getname_request *make_request(const struct step *step)
{
    const struct model_request *wanted = &step->request;
    struct getname_request *request;
    char list[TEXT_SIZE] = "";
    /* Waiters with the same identity would learn from each other, which the model leaves out. */
    const char identity[] = {(char)('A' + step->caller), '\0'};
    int count = wanted->count == MODEL_ALL ? GETNAME_ALL : wanted->count;

    list_append(list, &wanted->list);
    must(getname_request_new(&request) == 0);
    must(wanted->list.length == 0 || getname_request_set_values(request, list) == 0);
    must(getname_request_set_max(request, wanted->max) == 0);
    must(getname_request_set_count(request, count) == 0);
    must(getname_request_set_scale(request, wanted->base, wanted->stride) == 0);
    must(getname_request_set_share(request, wanted->share) == 0);
    must(wanted->percent == 0 ||
         getname_request_set_part(request, wanted->percent * (GETNAME_WHOLE / 100)) == 0);
    must(getname_request_set_priority(request, wanted->priority) == 0);
    must(getname_request_set_key(request, wanted->keyed ? step->key : NULL) == 0);
    must(getname_request_set_check(request, step->checked ? identity : NULL) == 0);
    return request;
}

static struct model_grants held_in_library(const struct getname *g)
{
    struct model_grants held = {.count = getname_count(g)};

    must(held.count >= 0 && held.count <= MODEL_LIST);
    for (int i = 0; i < held.count; i++) {
        held.grant[i] = (struct model_grant){.name = getname_name(g, i),
                                             .value = value_parse(getname_value(g, i))};
    }
    return held;
}

/* Whether every name of `part` is in `whole`, with the same value. */
static bool within(const struct model_grants *part, const struct model_grants *whole)
{
    int found = 0;

    for (int i = 0; i < part->count; i++) {
        for (int j = 0; j < whole->count; j++) {
            found += part->grant[i].name == whole->grant[j].name &&
                     part->grant[i].value == whole->grant[j].value;
        }
    }
    return found == part->count;
}

static bool unusable(const struct step *asked, int value)
{
    for (int i = 0; i < asked->unusable.length; i++) {
        if (asked->unusable.item[i] == value)
            return true;
    }
    return false;
}

static void grants_append(char *text, const struct model_grants *grants)
{
    for (int i = 0; i < grants->count; i++) {
        text_append(text, " %d=", grants->grant[i].name);
        value_append(text, grants->grant[i].value);
    }
}

static void print_call(const struct play *play, int who, int result, enum model_verdict verdict,
                       const struct model_grants *expected)
{
    static const char *const verdicts[] = {"served", "waits, reserving", "fails"};
    struct model_grants held = held_in_library(play->handle[who]);
    char text[TEXT_SIZE] = "";

    text_append(text, "%c: library: %s", 'A' + who, result >= 0 ? "gives" : strerror(-result));
    grants_append(text, &held);
    text_append(text, "; model: %s", verdicts[verdict]);
    grants_append(text, expected);
    printf("#         %s\n", text);
}

static int call_new_release(const struct play *play, int who)
{
    const struct step *asked = &play->asked[who];
    struct getname *g = play->handle[who];

    if (asked->request.bare && asked->request.max == 0)
        return getname_acquire(g);
    if (asked->request.bare)
        return getname_acquire_below(g, asked->request.max, 0);
    if (asked->action == ACTION_TRY)
        return getname_take(g, play->request[who], 0);
    return getname_wait(g, play->request[who], 0);
}

/* An old release knows nothing of the pool's order, and has no standing (shm/standing.h). */
static int call_library(const struct play *play, int who)
{
    const struct handle *h = &play->handle[who]->core;
    struct header *header = h->segment.view.header;

    if (!play->asked[who].request.old)
        return call_new_release(play, who);

    uint32_t order = atomic_exchange(&header->order, 0);
    uint32_t low_priority = atomic_exchange(&header->low_priority, 0);
    int result = call_new_release(play, who);

    header->order = order;
    header->low_priority = low_priority;
    gn_view_info(&h->segment.view, h->me.index)->standing = 0;
    return result;
}

/* Checks the values that the library offers. Returns whether all of them passed. */
static bool run_check(struct play *play, int who, const struct model_grants *offered)
{
    bool passed = true;

    for (int i = 0; i < offered->count; i++) {
        if (unusable(&play->asked[who], offered->grant[i].value)) {
            must(getname_refuse(play->handle[who], i) == 0);
            play->model.caller[who].refused[offered->grant[i].value] = true;
            passed = false;
        }
    }
    return passed;
}

static void compare_refusal(struct play *play, int who, int error, enum model_verdict verdict,
                            const struct model_grants *reserved)
{
    struct model_caller *caller = &play->model.caller[who];
    const struct step *asked = &play->asked[who];
    int busy = asked->action == ACTION_WAIT ? -EINPROGRESS : -EAGAIN;

    expect(play, verdict != MODEL_SERVED, who, "is not served, but should be");
    if (verdict == MODEL_FAILS)
        expect(play, error == -EINVAL || error == -ERANGE || error == -ENXIO, who, "should fail");
    else
        expect(play, error == busy, who, "fails, but should only have to wait");
    if (error != -EINPROGRESS) {
        model_leave(&play->model, caller);
        return;
    }
    model_join(&play->model, caller);
    for (int i = 0; i < reserved->count; i++) {
        expect(play, !unusable(asked, reserved->grant[i].value), who,
               "reserves a value that its check would refuse, and was not asked to check it");
    }
}

/* Moves a command ahead in the model if the library has just done so. */
static void follow_exception(struct play *play, int who, int result)
{
    struct model_caller *command = &play->model.caller[who];
    struct model_grants expected;
    int position = getname_position(play->handle[who]);
    bool moved = position != 0
                     ? position != model_position(&play->model, command)
                     : result > 0 && model_ask(&play->model, command, &expected) == MODEL_WAITS;

    if (moved)
        expect(play, model_move_ahead(&play->model, command), who, "moves ahead without cause");
    else if (result == -EINPROGRESS)
        expect(play, !model_must_move_ahead(&play->model, command), who,
               "is deadlocked with its job");
}

/* Makes the caller's request, or goes on with it, until it is served, fails or has to wait. */
static void ask(struct play *play, int who)
{
    struct model_caller *caller = &play->model.caller[who];

    for (int offers = 0; going(play); offers++) {
        int result = call_library(play, who);
        struct model_grants held = held_in_library(play->handle[who]);
        struct model_grants expected;

        if (caller->enclosed)
            follow_exception(play, who, result);

        enum model_verdict verdict = model_ask(&play->model, caller, &expected);

        if (play->verbose)
            print_call(play, who, result, verdict, &expected);
        if (result < 0) {
            compare_refusal(play, who, result, verdict, &expected);
            return;
        }
        expect(play, within(&held, &expected), who, "is given the wrong names or values");

        bool served = verdict == MODEL_SERVED && held.count == expected.count;

        if (play->asked[who].checked) {
            served = run_check(play, who, &held) && served;
            expect(play, getname_confirm(play->handle[who]) == (served ? held.count : -EINPROGRESS),
                   who, "gets the wrong answer from getname_confirm()");
        } else {
            expect(play, served, who, "is served in part");
        }
        if (served) {
            model_leave(&play->model, caller);
            caller->held = expected;
            return;
        }
        expect(play, offers < 2 * MODEL_LIST, who, "is offered values without end");
    }
}

static void start_request(struct play *play, const struct step *step)
{
    int who = step->caller;

    play->model.caller[who] = (struct model_caller){.request = step->request};
    play->asked[who] = *step;
    fixture_set_user(play->handle[who], step->request.user);
    getname_request_free(play->request[who]);
    play->request[who] = make_request(step);
    ask(play, who);
}

/* Every waiter asks again, in ticket order, until the queue stays as it is. */
static void settle(struct play *play)
{
    for (int round = 0; going(play); round++) {
        struct model before = play->model;

        for (int i = 0; i < before.waiters; i++)
            ask(play, (int)(before.queue[i] - play->model.caller));
        if (play->model.waiters == before.waiters &&
            memcmp(play->model.queue, before.queue, sizeof(before.queue)) == 0)
            return;
        expect(play, round < 2 * MODEL_CALLERS, waiter_at(play, 0),
               "is in a queue that never comes to rest");
    }
}

static bool encloses_a_waiter(const struct play *play, int job)
{
    for (int who = 0; who < MODEL_CALLERS; who++) {
        if (play->model.caller[who].enclosed && play->model.caller[who].job == job)
            return true;
    }
    return false;
}

static void release(struct play *play, int who)
{
    expect(play, getname_release(play->handle[who]) == 0, who, "cannot release");
    model_leave(&play->model, &play->model.caller[who]);
    play->model.caller[who].held.count = 0;
}

/* Puts a waiter inside the job of the first holder from `job` on, if there is any holder. */
static void enclose(struct play *play, int who, int job)
{
    for (int tried = 0; !holding(play, job); job = (job + 1) % MODEL_CALLERS) {
        if (++tried == MODEL_CALLERS)
            return;
    }
    if (play->verbose)
        printf("#         the job is %c\n", 'A' + job);
    for (int i = 0; i < getname_count(play->handle[job]); i++) {
        int error = getname_add_enclosing(play->handle[who], getname_name(play->handle[job], i));

        expect(play, error == 0, who, "cannot name its enclosing job");
    }
    play->model.caller[who].enclosed = true;
    play->model.caller[who].job = job;
    ask(play, who);
}

static void cancel(struct play *play, const struct step *step)
{
    const char pattern[] = {(char)(step->everybody ? '*' : 'A' + step->caller), '\0'};
    struct getname_list *left;
    int count = getname_cancel_waiters(&left, NULL, 0, pattern, GETNAME_OWN_USER);

    must(count >= 0);
    for (int who = 0; who < MODEL_CALLERS; who++) {
        struct model_caller *caller = &play->model.caller[who];

        if (!caller->queued || caller->request.user != 0 ||
            (!step->everybody && who != step->caller))
            continue;
        if (caller->request.old) {
            expect(play, getname_list_next(left) != NULL, who, "is not said to wait on");
            continue;
        }
        expect(play, call_library(play, who) == -ECANCELED, who, "is not cancelled");
        model_leave(&play->model, caller);
        count--;
    }
    expect(play, count == 0 && getname_list_next(left) == NULL, step->caller,
           "gets the wrong answer from getname_cancel_waiters()");
    getname_list_close(left);
}

static void reload(struct play *play, const struct step *step)
{
    char values[TEXT_SIZE] = "";

    list_append(values, &step->values);
    fixture_reload((uint32_t)step->max, step->values.length != 0 ? values : NULL);
    fixture_set_order(step->by_user ? ORDER_USERS : ORDER_ARRIVAL);
    play->model.by_user = step->by_user;
    play->model.max = step->max;
    play->model.values = step->values;
    /* After a reload, waiters check every value again. */
    for (int who = 0; who < MODEL_CALLERS; who++)
        memset(play->model.caller[who].refused, 0, sizeof(play->model.caller[who].refused));
    /* Each waiter applies the new settings to its own request, as soon as it runs. */
    settle(play);
}

static void check_holders(struct play *play)
{
    int name_holders[MODEL_CAPACITY] = {0};
    int value_holders[MODEL_VALUES] = {0};

    for (int who = 0; who < MODEL_CALLERS && going(play); who++) {
        struct model_grants held = held_in_library(play->handle[who]);

        for (const struct model_grant *g = held.grant; g < held.grant + held.count; g++) {
            expect(play, ++name_holders[g->name] == 1, who, "has another holder's name");
            if (g->value != NO_VALUE)
                value_holders[g->value]++;
        }
    }
    for (int who = 0; who < MODEL_CALLERS; who++) {
        const struct model_grants *held = &play->model.caller[who].held;

        for (const struct model_grant *g = held->grant; g < held->grant + held->count; g++) {
            expect(play, g->value == NO_VALUE || value_holders[g->value] <= g->accepts, who,
                   "shares its value with more holders than it accepts");
        }
    }
}

static bool applies(const struct play *play, const struct step *step)
{
    int who = step->caller;

    switch (step->action) {
    case ACTION_TRY:
    case ACTION_WAIT:
        return !holding(play, who) && !waiting(play, who);
    case ACTION_RETURN:
        return waiting(play, who);
    case ACTION_RELEASE:
        return (holding(play, who) || waiting(play, who)) && !encloses_a_waiter(play, who);
    case ACTION_ENCLOSE:
        return waiting(play, who) && !play->model.caller[who].enclosed;
    default:
        return true;
    }
}

static void play_step(struct play *play, const struct step *step)
{
    char text[TEXT_SIZE] = "";

    if (!going(play) || !applies(play, step))
        return;
    if (play->verbose) {
        step_append(text, step);
        printf("#     %s\n", text);
    }
    if (step->action == ACTION_TRY || step->action == ACTION_WAIT)
        start_request(play, step);
    else if (step->action == ACTION_RETURN)
        ask(play, step->caller);
    else if (step->action == ACTION_SETTLE)
        settle(play);
    else if (step->action == ACTION_RELEASE)
        release(play, step->caller);
    else if (step->action == ACTION_ENCLOSE)
        enclose(play, step->caller, step->job);
    else if (step->action == ACTION_CANCEL)
        cancel(play, step);
    else
        reload(play, step);
    check_holders(play);
    for (int who = 0; who < MODEL_CALLERS; who++) {
        int position = model_position(&play->model, &play->model.caller[who]);

        expect(play, getname_position(play->handle[who]) == position, who,
               "has the wrong position in the queue");
    }
}

/* Each holder releases its names and at once tries for the same again, as a loop of jobs does. */
static void churn(struct play *play)
{
    bool was_holding[MODEL_CALLERS];

    for (int who = 0; who < MODEL_CALLERS; who++)
        was_holding[who] = holding(play, who);
    for (int who = 0; who < MODEL_CALLERS; who++) {
        struct step again = play->asked[who];

        if (!was_holding[who])
            continue;
        again.action = ACTION_TRY;
        play_step(play, &(struct step){.action = ACTION_RELEASE, .caller = who});
        /* The rule promises nothing against a bare name with no max, or a higher priority. */
        if ((!again.request.bare || again.request.max != 0) &&
            (play->model.waiters == 0 ||
             again.request.priority <= play->model.queue[0]->request.priority))
            play_step(play, &again);
        play_step(play, &(struct step){.action = ACTION_SETTLE});
    }
}

/*
 * However greedy the others are, the first waiter is served once every holder has been
 * replaced twice: the first time frees its values, and the second the names for them. Each
 * value that its check then refuses can make it start again.
 */
static void check_nobody_starves(struct play *play)
{
    /* A command may be waiting for what its own job holds, which no rule can give it. */
    for (int who = 0; who < MODEL_CALLERS; who++) {
        if (play->model.caller[who].enclosed)
            play_step(play, &(struct step){.action = ACTION_RELEASE, .caller = who});
    }
    play_step(play, &(struct step){.action = ACTION_SETTLE});
    while (going(play) && play->model.waiters != 0) {
        int first = waiter_at(play, 0);
        int rounds = 2 * (1 + play->asked[first].unusable.length);

        for (int round = 0; round < rounds && waiting(play, first); round++)
            churn(play);
        if (waiting(play, first)) {
            expect(play, !model_servable(&play->model, &play->model.caller[first]), first,
                   "starves");
            play_step(play, &(struct step){.action = ACTION_RELEASE, .caller = first});
            play_step(play, &(struct step){.action = ACTION_SETTLE});
        }
    }
}

/* Plays a history in a new pool, and returns whether all went well. `play` must be zeroed. */
static bool play_history(struct play *play, const struct history *history)
{
    fixture_new_pool(MODEL_CAPACITY);
    for (int who = 0; who < MODEL_CALLERS; who++) {
        must(getname_open(&play->handle[who], NULL, 0) == 0);
        must(getname_set_label(play->handle[who], (char[]){(char)('A' + who), '\0'}) == 0);
    }
    for (int i = 0; i < history->steps; i++)
        play_step(play, &history->step[i]);
    check_nobody_starves(play);
    for (int who = 0; who < MODEL_CALLERS; who++) {
        getname_close(play->handle[who]);
        getname_request_free(play->request[who]);
    }
    return going(play);
}

/* Leaves out steps of a failing history for as long as it still fails. */
static void shorten(struct history *history)
{
    for (int before = 0; before != history->steps;) {
        before = history->steps;
        for (int i = history->steps - 1; i >= 0; i--) {
            struct history shorter = *history;

            shorter.steps--;
            for (int j = i; j < shorter.steps; j++)
                shorter.step[j] = shorter.step[j + 1];
            if (!play_history(&(struct play){0}, &shorter))
                *history = shorter;
        }
    }
}

START_TEST(the_library_follows_the_model_through_random_histories)
{
    struct seeds seeds = seeds_to_play(SEEDS);

    fixture_stop_clock();
    for (uint32_t seed = seeds.first; seed <= seeds.last; seed++) {
        struct play replay = {.verbose = true};
        struct history history;

        history_generate(&history, seed);
        if (play_history(&(struct play){0}, &history))
            continue;
        shorten(&history);
        printf("# seed %u, shortened; each grant is shown as NAME=VALUE:\n", seed);
        play_history(&replay, &history);
        fflush(stdout);
        ck_abort_msg("seed %u: %s", seed, replay.fault);
    }
}
END_TEST

void add_queue_model_tests(TCase *tests)
{
    tcase_add_test(tests, the_library_follows_the_model_through_random_histories);
}
