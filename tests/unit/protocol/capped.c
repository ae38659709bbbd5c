/* Caps and waiting in the library. tests/e2e/queue_test.py has the queue among processes. */
#include <signal.h>
#include <sys/time.h>

#include "os/wait.h"
#include "unit.h"

START_TEST(a_full_pool_says_so_or_times_out)
{
    struct getname *holder = unit_hold(0);
    struct getname *g = unit_open(0);
    int64_t start = gn_clock_ms();

    ck_assert_int_eq(getname_acquire_below(g, 1, 0), -EAGAIN);
    ck_assert_int_eq(getname_acquire_below(g, 1, 30), -ETIMEDOUT);
    ck_assert_int_ge(gn_clock_ms() - start, 30);
    ck_assert(!gn_queue_busy(&g->participant.segment.view));
    ck_assert_int_eq(getname_release(holder), 0);
    ck_assert_int_eq(getname_acquire_below(g, 1, 0), 0);
}
END_TEST

START_TEST(a_ceiling_binds_every_call)
{
    unit_create((struct blueprint){.capacity = 16, .ceiling = 2});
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
    ck_assert(!gn_queue_busy(&g->participant.segment.view));
}
END_TEST

/* The waiter here has a ticket and never comes, as if it were stopped. */
START_TEST(a_newcomer_leaves_a_waiter_its_name_and_takes_the_next)
{
    struct participant *waiter = &unit_open(0)->participant;

    gn_queue_join(&waiter->segment.view, &waiter->me, &(struct want){.cap = 2, .count = 1}, 0);
    ck_assert_int_eq(getname_acquire_below(unit_open(0), 2, 0), 1);
    ck_assert_int_eq(getname_acquire_below(unit_open(0), 2, 0), -EAGAIN);
    /* Being called starts its second; set the time of the call instead of racing the clock. */
    ck_assert_uint_ne(waiter->me.record->called, 0);
    waiter->me.record->called = gn_moment() - 2 * QUEUE_PATIENCE_MS;
    ck_assert_int_eq(getname_acquire_below(unit_open(0), 2, 0), 0);
}
END_TEST

START_TEST(a_waiter_has_no_claim_above_its_cap)
{
    struct participant *waiter = &unit_open(0)->participant;

    unit_hold(0);
    gn_queue_join(&waiter->segment.view, &waiter->me, &(struct want){.cap = 1, .count = 1}, 0);
    ck_assert_int_eq(getname_acquire_below(unit_open(0), 2, 0), 1);
    ck_assert_uint_eq(waiter->me.record->called, 0);
}
END_TEST

void add_capped_tests(TCase *tests)
{
    tcase_add_test(tests, a_full_pool_says_so_or_times_out);
    tcase_add_test(tests, a_ceiling_binds_every_call);
    tcase_add_loop_test(tests, nobody_is_told_full_while_a_holder_is_dead, -1, 2);
    tcase_add_test(tests, a_signal_ends_the_wait_and_frees_the_place);
    tcase_add_test(tests, a_newcomer_leaves_a_waiter_its_name_and_takes_the_next);
    tcase_add_test(tests, a_waiter_has_no_claim_above_its_cap);
}
