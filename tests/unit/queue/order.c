/* Priorities, turns between users, and cancelling, one case at a time. */
#include "callers.h"
#include "fixture.h"

enum { SWEEP = 200 };

#define ONE(...) REQUEST(.values = "a", __VA_ARGS__)
#define LOW .priority = GETNAME_PRIORITY_LOW
#define NORMAL .priority = GETNAME_PRIORITY_NORMAL
#define HIGH .priority = GETNAME_PRIORITY_HIGH

static struct getname *queued_as(int user, const struct getname_request *request)
{
    struct getname *g = unit_open(0);

    fixture_set_user(g, user);
    ck_assert_int_eq(getname_wait(g, request, 0), -EINPROGRESS);
    return g;
}

static int cancel(const char *pattern)
{
    return getname_cancel_waiters(NULL, NULL, 0, pattern, GETNAME_OWN_USER);
}

START_TEST(a_try_goes_before_waiters_of_a_lower_priority)
{
    given(REQUEST(.values = "b"), "b");
    queued(REQUEST(.values = "a,b", .count = 2, LOW));
    turned_away(ONE(LOW));
    release(given(ONE(NORMAL), "a"));
    queued(REQUEST(.values = "a,b", .count = 2, NORMAL));
    turned_away(ONE(NORMAL));
    given(ONE(HIGH), "a");
}
END_TEST

/* The second time, the gap is as narrow as release 1.2 leaves it. */
START_TEST(hundreds_of_waiters_keep_their_order_in_one_gap)
{
    struct getname *waiter[SWEEP];

    given(ONE(NORMAL), "a")->core.segment.view.header->tickets = (uint64_t)_i << 62;
    queued(ONE(HIGH));

    struct getname *last = queued(ONE(NORMAL));

    for (int i = 0; i < SWEEP; i++)
        waiter[i] = queued(ONE(HIGH));
    for (int i = 0; i < SWEEP; i++)
        ck_assert_int_eq(getname_position(waiter[i]), i + 2);
    ck_assert_int_eq(getname_position(last), SWEEP + 2);
}
END_TEST

/* Two handles take turns, so the gap before the low waiters is never empty, and fills up. */
START_TEST(a_full_gap_lets_one_waiter_go_first)
{
    struct getname *holder = given(ONE(NORMAL), "a");
    struct getname *low[] = {queued(ONE(LOW)), queued(ONE(LOW))};
    struct getname *normal[] = {queued(ONE(NORMAL)), unit_open(0)};
    int joins = 1;

    for (; getname_position(low[0]) != 1 && joins < 10000; joins++) {
        ck_assert_int_eq(getname_wait(normal[joins % 2], ONE(NORMAL), 0), -EINPROGRESS);
        release(normal[1 - joins % 2]);
    }
    ck_assert_int_gt(joins, 2000);
    ck_assert_int_eq(getname_position(low[1]), 3);
    release(holder);
    assert_served(low[0], "a");
    release(low[0]);
    assert_served(normal[1 - joins % 2], "a");
}
END_TEST

START_TEST(another_user_s_job_is_the_second_behind_a_sweep)
{
    struct getname *holder = given(ONE(NORMAL), "a");
    struct getname *sweep[SWEEP];

    fixture_set_order(ORDER_USERS);
    for (int i = 0; i < SWEEP; i++)
        sweep[i] = queued_as(1, ONE(NORMAL));

    struct getname *other[] = {queued_as(2, ONE(NORMAL)), queued_as(2, ONE(NORMAL))};
    struct getname *third = queued_as(3, ONE(NORMAL));
    struct getname *order[] = {sweep[0], other[0], third, sweep[1], other[1], sweep[2], sweep[3]};
    uid_t ahead = 0;

    ck_assert_int_eq(getname_user_ahead(other[1], &ahead), 2);
    ck_assert_uint_eq(ahead, fixture_user(1));
    ck_assert_int_eq(getname_user_ahead(sweep[0], &ahead), 0);
    for (size_t i = 0; i < sizeof(order) / sizeof(order[0]); holder = order[i++]) {
        ck_assert_int_eq(getname_position(order[i]), 1);
        release(holder);
        assert_served(order[i], "a");
    }
}
END_TEST

/* In a pool so large that the front of its queue is cached. */
START_TEST(a_release_wakes_a_waiter_that_has_joined_at_the_front)
{
    struct getname *holder = given(ONE(NORMAL), "a");

    for (int i = 0; i < FRONT_WINDOW_MIN + 1; i++)
        queued(ONE(NORMAL));

    struct getname *urgent = queued(ONE(HIGH));

    release(holder);
    ck_assert_uint_ne(urgent->core.me.record->woken_at, 0);
    assert_served(urgent, "a");
}
END_TEST

START_TEST(a_job_s_request_passes_each_waiter_for_all_that_joins_ahead_of_it)
{
    struct getname *job = given(ONE(NORMAL), "a");
    struct getname *other = given(REQUEST(.values = "b"), "b");
    struct getname *command = queued(REQUEST(.values = "b", LOW));

    ck_assert_int_eq(getname_add_enclosing(command, getname_name(job, 0)), 0);
    ck_assert_int_eq(resume(command), -EINPROGRESS);
    queued(REQUEST(.values = "a,b", .count = 2, NORMAL));
    queued(REQUEST(.values = "a,b", .count = 2, HIGH));
    release(other);
    assert_served(command, "b");
}
END_TEST

START_TEST(a_cancelled_waiter_does_not_take_the_value_that_has_come_free_for_it)
{
    struct getname *holder = given(ONE(NORMAL), "a");
    struct getname *cancelled = queued(ONE(NORMAL));
    struct getname *spared = queued(ONE(NORMAL));

    must(getname_set_label(cancelled, "./sweep 17") == 0);
    release(holder);
    ck_assert_int_eq(cancel("./sweep *"), 1);
    ck_assert_int_eq(cancel("./sweep *"), 0);
    ck_assert_int_eq(getname_take(cancelled, ONE(NORMAL), 0), -ECANCELED);
    assert_served(spared, "a");

    /* Neither a holder nor a later wait of the same handle is affected. */
    ck_assert_int_eq(cancel(NULL), 0);
    ck_assert_int_eq(getname_wait(cancelled, ONE(NORMAL), 0), -EINPROGRESS);
    release(spared);
    assert_served(cancelled, "a");
}
END_TEST

START_TEST(a_waiter_is_cancelled_in_its_check)
{
    struct getname *g = unit_open(0);

    ck_assert_int_eq(getname_wait(g, ONE(.check = "test"), 0), 1);
    ck_assert_int_eq(cancel(NULL), 1);
    ck_assert_int_eq(getname_confirm(g), -EINPROGRESS);
    ck_assert_int_eq(resume(g), -ECANCELED);
    given(ONE(NORMAL), "a");
}
END_TEST

void add_queue_order_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, fixture_stop_clock, NULL);
    tcase_add_test(tests, a_try_goes_before_waiters_of_a_lower_priority);
    tcase_add_loop_test(tests, hundreds_of_waiters_keep_their_order_in_one_gap, 0, 2);
    tcase_add_test(tests, a_full_gap_lets_one_waiter_go_first);
    tcase_add_test(tests, another_user_s_job_is_the_second_behind_a_sweep);
    tcase_add_test(tests, a_release_wakes_a_waiter_that_has_joined_at_the_front);
    tcase_add_test(tests, a_job_s_request_passes_each_waiter_for_all_that_joins_ahead_of_it);
    tcase_add_test(tests, a_cancelled_waiter_does_not_take_the_value_that_has_come_free_for_it);
    tcase_add_test(tests, a_waiter_is_cancelled_in_its_check);
}
