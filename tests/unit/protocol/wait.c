/* Limits and waiting in the library. tests/e2e/queue_test.py has the queue among processes. */
#include <signal.h>
#include <sys/time.h>

#include "os/wait.h"
#include "protocol/order.h"
#include "unit.h"

START_TEST(a_full_pool_says_so_or_times_out)
{
    struct getname *holder = unit_hold(0);
    struct getname *g = unit_open(0);
    int64_t start = gn_clock_ms();

    ck_assert_int_eq(getname_acquire_below(g, 1, 0), -EAGAIN);
    ck_assert_int_eq(getname_acquire_below(g, 1, 30), -ETIMEDOUT);
    ck_assert_int_ge(gn_clock_ms() - start, 30);
    ck_assert(!gn_queue_busy(&g->core.segment.view));
    ck_assert_int_eq(getname_release(holder), 0);
    ck_assert_int_eq(getname_acquire_below(g, 1, 0), 0);
}
END_TEST

START_TEST(a_ceiling_binds_every_call)
{
    unit_create((struct pool_settings){.capacity = 16, .ceiling = 2});
    unit_hold(0);
    unit_hold(1);
    ck_assert_int_eq(getname_acquire(unit_open(0)), -EAGAIN);
    ck_assert_int_eq(getname_acquire(unit_open(GETNAME_WALK)), -EAGAIN);
    ck_assert_int_eq(getname_acquire_below(unit_open(0), 10, 0), -EAGAIN);
}
END_TEST

START_TEST(nobody_is_told_full_while_a_holder_is_dead)
{
    struct getname *g = unit_open(0);

    sandbox_kill(unit_holder(0));
    ck_assert_int_eq(getname_acquire_below(g, 1, _i), 0);
}
END_TEST

static void ignore(int signal_number)
{
    (void)signal_number;
}

START_TEST(a_signal_ends_the_wait_and_frees_the_place)
{
    struct sigaction action = {.sa_handler = ignore, .sa_flags = SA_RESTART};
    struct itimerval often = {{0, 5000}, {0, 5000}};
    struct getname *g = unit_open(0);

    unit_hold(0);
    sigaction(SIGALRM, &action, NULL);
    setitimer(ITIMER_REAL, &often, NULL);
    ck_assert_int_eq(getname_acquire_below(g, 1, -1), -EINTR);
    ck_assert(!gn_queue_busy(&g->core.segment.view));
}
END_TEST

START_TEST(a_prompt_retry_after_a_signal_keeps_its_place)
{
    struct sigaction action = {.sa_handler = ignore, .sa_flags = SA_RESTART};
    struct itimerval often = {{0, 5000}, {0, 5000}};
    struct getname *holder = unit_hold(0);
    struct getname *g = unit_open(0);
    struct handle *later = &unit_open(0)->core;

    sigaction(SIGALRM, &action, NULL);
    setitimer(ITIMER_REAL, &often, NULL);
    ck_assert_int_eq(getname_acquire_below(g, 1, -1), -EINTR);
    gn_queue_join(&later->segment, &later->me, &(struct want){.max = 1, .count = 1},
                  &(struct membership){0});
    getname_release(holder);
    /* Set the time of the signal instead of racing the clock. */
    g->wait.interrupted_at = gn_clock_ms() + (_i == 0 ? 60000 : -60000);
    later->me.record->woken_at = 0;
    ck_assert_int_eq(getname_acquire_below(g, 1, -1), _i == 0 ? 0 : -EINTR);
}
END_TEST

static _Noreturn void take_turns(int max)
{
    struct getname *g;

    must(getname_open(&g, NULL, 0) == 0);
    for (;;) {
        must(getname_acquire_below(g, max, -1) >= 0);
        gn_sleep_ms(1); /* the job */
        must(getname_release(g) == 0);
    }
}

/* Every handover wakes somebody, so nobody's sleep ever runs its course. */
START_TEST(a_busy_queue_finds_a_dead_holder)
{
    pid_t holder = unit_holder(0);
    const struct view *view = &unit_open(0)->core.segment.view;
    uint64_t step = gn_order_draw(view);

    for (int worker = 0; worker < 8; worker++) {
        if (sandbox_fork() == 0)
            take_turns(2);
    }
    while (view->header->tickets / step < 50)
        gn_sleep_ms(1);

    uint64_t stamp = gn_view_splitter(view, 0)->door;

    sandbox_kill(holder);
    for (uint64_t start = view->header->tickets; gn_view_splitter(view, 0)->door == stamp;) {
        ck_assert_uint_lt(view->header->tickets - start, 3000 * step);
        gn_sleep_ms(1);
    }
}
END_TEST

/* The waiter here has a ticket and never comes, as if it were stopped. */
START_TEST(a_newcomer_leaves_a_waiter_its_name_and_takes_the_next)
{
    struct handle *waiter = &unit_open(0)->core;

    gn_queue_join(&waiter->segment, &waiter->me, &(struct want){.max = 2, .count = 1},
                  &(struct membership){0});
    ck_assert_int_eq(getname_acquire_below(unit_open(0), 2, 0), 1);
    ck_assert_int_eq(getname_acquire_below(unit_open(0), 2, 0), -EAGAIN);
    /* A wake-up starts its second. Set the time of the wake-up instead of racing the clock. */
    ck_assert_uint_ne(waiter->me.record->woken_at, 0);
    waiter->me.record->woken_at = gn_moment() - 2 * QUEUE_PATIENCE_MS;
    ck_assert_int_eq(getname_acquire_below(unit_open(0), 2, 0), 0);
}
END_TEST

START_TEST(a_waiter_reserves_nothing_above_its_max)
{
    struct handle *waiter = &unit_open(0)->core;

    unit_hold(0);
    gn_queue_join(&waiter->segment, &waiter->me, &(struct want){.max = 1, .count = 1},
                  &(struct membership){0});
    ck_assert_int_eq(getname_acquire_below(unit_open(0), 2, 0), 1);
    ck_assert_uint_eq(waiter->me.record->woken_at, 0);
}
END_TEST

void add_wait_tests(TCase *tests)
{
    tcase_add_test(tests, a_full_pool_says_so_or_times_out);
    tcase_add_test(tests, a_ceiling_binds_every_call);
    tcase_add_loop_test(tests, nobody_is_told_full_while_a_holder_is_dead, -1, 2);
    tcase_add_test(tests, a_signal_ends_the_wait_and_frees_the_place);
    tcase_add_loop_test(tests, a_prompt_retry_after_a_signal_keeps_its_place, 0, 2);
    tcase_add_test(tests, a_busy_queue_finds_a_dead_holder);
    tcase_add_test(tests, a_newcomer_leaves_a_waiter_its_name_and_takes_the_next);
    tcase_add_test(tests, a_waiter_reserves_nothing_above_its_max);
}
