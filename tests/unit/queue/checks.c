/* Checks in the queue, one case at a time. The clock moves only when a test moves it. */
#include <string.h>
#include <sys/resource.h>

#include "callers.h"
#include "fixture.h"

/* Goes on with a checked request, refusing the value `bad`. Returns the last result. */
static int check_refusing(struct getname *g, const struct getname_request *request, const char *bad)
{
    int offered;

    while ((offered = getname_wait(g, request, 0)) > 0) {
        for (int i = 0; i < offered; i++)
            must(strcmp(getname_value(g, i), bad) != 0 || getname_refuse(g, i) == 0);

        int result = getname_confirm(g);

        if (result != -EINPROGRESS)
            return result;
    }
    return offered;
}

/* A new handle, which is left in the queue once its check has refused the value `bad`. */
static struct getname *refusing(const struct getname_request *request, const char *bad)
{
    struct getname *g = unit_open(0);

    ck_assert_int_eq(check_refusing(g, request, bad), -EINPROGRESS);
    return g;
}

/* Lets so many seconds pass, in each of which the waiter refuses the value `bad` again. */
static void keep_refusing(struct getname *waiter, const char *bad, int seconds)
{
    for (int i = 0; i < seconds; i++) {
        fixture_advance_clock(1000);
        ck_assert_int_eq(check_refusing(waiter, REQUEST(.count = 1), bad), -EINPROGRESS);
    }
}

/* Ends a check of one value with a refusal. */
static void refuse(struct getname *g)
{
    ck_assert_int_eq(getname_refuse(g, 0), 0);
    ck_assert_int_eq(getname_confirm(g), -EINPROGRESS);
    ck_assert_int_eq(resume(g), -EINPROGRESS);
}

START_TEST(a_refusal_covers_every_repeat_of_the_value)
{
    struct getname *g = unit_open(0);

    ck_assert_int_eq(getname_wait(g, REQUEST(.values = "a,a", .check = "test"), 0), 1);
    ck_assert_int_eq(getname_refuse(g, 0), 0);
    ck_assert_int_eq(getname_confirm(g), -EINPROGRESS);
    ck_assert_int_eq(resume(g), -EINPROGRESS);
    ck_assert_str_eq(getname_refused(g, 0), "a");
    ck_assert_ptr_null(getname_refused(g, 1));
}
END_TEST

START_TEST(a_waiter_is_not_offered_what_the_same_check_has_just_refused)
{
    struct getname *first = unit_open(0);

    ck_assert_int_eq(check_refusing(first, REQUEST(.values = "a", .check = "test"), "a"),
                     -EINPROGRESS);
    ck_assert_str_eq(getname_refused(queued(REQUEST(.values = "a", .check = "test")), 0), "a");
    ck_assert_int_eq(check_refusing(unit_open(0), REQUEST(.values = "a", .check = "other"), ""), 1);
}
END_TEST

/* Leaves `first` in a second check of "a", while the refusal of `second` is over a second old. */
static void start_two_slow_checks(struct getname **first, struct getname **second)
{
    *first = refusing(REQUEST(.values = "a", .check = "first"), "a");
    fixture_advance_clock(100);
    *second = refusing(REQUEST(.values = "a", .check = "second"), "a");
    fixture_advance_clock(900);
    ck_assert_int_eq(resume(*first), 1);
    fixture_advance_clock(1200);
    ck_assert_int_eq(resume(*second), -EINPROGRESS);
}

START_TEST(slow_checks_that_fail_do_not_keep_an_idle_value_from_a_later_waiter)
{
    struct getname *first;
    struct getname *second;

    start_two_slow_checks(&first, &second);

    struct getname *later = queued(REQUEST(.values = "a"));

    refuse(first);
    ck_assert_int_eq(resume(second), -EINPROGRESS);
    assert_served(later, "a");
}
END_TEST

START_TEST(a_refused_value_is_checked_again_after_one_later_waiter_has_had_it)
{
    struct getname *waiter = refusing(REQUEST(.values = "a", .check = "test"), "a");
    struct getname *job = given(REQUEST(.values = "a"), "a");
    struct getname *next = queued(REQUEST(.values = "a"));

    /* Whenever the waiter looks, the value is free, and reserved for a later waiter. */
    fixture_advance_clock(1000);
    release(job);
    ck_assert_int_eq(resume(waiter), -EINPROGRESS);
    ck_assert_int_eq(getname_wait(job, REQUEST(.values = "a"), 0), -EINPROGRESS);
    assert_served(next, "a");
    release(next);
    assert_served(waiter, "a");
}
END_TEST

START_TEST(a_short_refusal_costs_a_waiter_for_several_values_nothing)
{
    const char *lists[] = {"a,b", "0,1", NULL};
    const char *bad = _i == 0 ? "b" : "1";
    struct wanted both = {.values = lists[_i], .max = 2, .count = 2, .check = "test"};
    struct getname *waiter = refusing(make_request(both), bad);

    keep_refusing(waiter, bad, 28);
    turned_away(REQUEST(.values = lists[_i], .max = 2));
    fixture_advance_clock(1000);
    ck_assert_int_eq(check_refusing(waiter, make_request(both), ""), 2);
}
END_TEST

START_TEST(a_lasting_refusal_costs_it_all_of_its_reservations)
{
    struct getname *waiter = refusing(REQUEST(.values = "a,b", .count = 2, .check = "test"), "b");

    keep_refusing(waiter, "b", 31);
    release(given(REQUEST(.values = "a,b", .count = 2), "a,b"));

    /* Its next check leaves the other value alone. */
    fixture_advance_clock(1000);
    assert_served(waiter, "b");
    given(REQUEST(.values = "a,b"), "a");
}
END_TEST

START_TEST(refusals_that_move_from_value_to_value_become_lasting_too)
{
    struct getname *waiter = refusing(REQUEST(.values = "a,b,c", .count = 3, .check = "test"), "a");

    keep_refusing(waiter, "a", 20);
    keep_refusing(waiter, "b", 20);
    keep_refusing(waiter, "a", 20);
    release(given(REQUEST(.values = "c"), "c"));

    /* Even then, a value that is refused once costs nothing. */
    keep_refusing(waiter, "b", 1);
    keep_refusing(waiter, "a", 1);
    turned_away(REQUEST(.values = "c"));
}
END_TEST

START_TEST(a_refusal_is_as_old_for_the_waiters_that_rely_on_it)
{
    struct getname *single = refusing(REQUEST(.values = "b", .check = "test"), "b");
    struct getname *both = refusing(REQUEST(.values = "a,b", .count = 2, .check = "test"), "b");

    turned_away(REQUEST(.values = "a"));
    keep_refusing(single, "b", 31);
    ck_assert_int_eq(resume(both), -EINPROGRESS);
    given(REQUEST(.values = "a"), "a");
}
END_TEST

START_TEST(a_job_passes_a_waiter_that_relies_on_another_s_refusal)
{
    struct getname *job = given(REQUEST(.values = "a,b,c"), "a");
    struct getname *three = refusing(REQUEST(.values = "a,b,c", .count = 3, .check = "test"), "c");
    struct getname *command = unit_open(0);

    keep_refusing(three, "c", _i * 31);
    refusing(REQUEST(.values = "a,b,c", .count = 2, .check = "test"), "c");
    ck_assert_int_eq(getname_add_enclosing(command, getname_name(job, 0)), 0);
    ck_assert_int_eq(check_refusing(command, REQUEST(.values = "a,b,c", .check = "test"), "c"), 1);
    ck_assert_str_eq(values_of(command), "b");
}
END_TEST

/* The refuser cannot check the value again before the job ends, so its answer never changes. */
START_TEST(a_job_does_not_wait_for_an_answer_that_needs_the_job_to_end)
{
    struct getname *alone = refusing(REQUEST(.values = "a", .check = "test"), "a");
    struct getname *job = given(REQUEST(.values = "a", .share = 2), "a");
    struct getname *command = unit_open(0);

    keep_refusing(alone, "a", 1);
    ck_assert_int_eq(getname_add_enclosing(command, getname_name(job, 0)), 0);
    ck_assert_int_eq(
        check_refusing(command, REQUEST(.values = "a", .share = 2, .check = "test"), ""), 1);
}
END_TEST

START_TEST(commands_that_rely_on_the_same_refusal_keep_their_order)
{
    const struct wanted two = {.values = "a,b,c", .count = 2, .check = "test"};
    struct getname *job = given(REQUEST(.values = "a,b,c"), "a");
    struct getname *command[] = {unit_open(0), unit_open(0)};

    for (int i = 0; i < 2; i++) {
        ck_assert_int_eq(getname_add_enclosing(command[i], getname_name(job, 0)), 0);
        ck_assert_int_eq(check_refusing(command[i], make_request(two), "c"), -EINPROGRESS);
    }
    ck_assert_int_eq(getname_position(command[0]), 1);
}
END_TEST

START_TEST(a_caller_that_cannot_publish_its_want_fails_only_if_it_must_wait)
{
    struct getname *g = unit_open(0);
    struct rlimit limit = {100 << 20, 100 << 20};

    must(setrlimit(RLIMIT_FSIZE, &limit) == 0);
    ck_assert_int_eq(check_refusing(g, REQUEST(.values = "a,b", .check = "test"), "a"), 1);
    g = unit_open(0);
    ck_assert_int_eq(check_refusing(g, REQUEST(.values = "a,b", .check = "test"), "a"), -EFBIG);
    ck_assert_ptr_nonnull(strstr(getname_explain(g), "ulimit -f"));
    ck_assert_int_eq(getname_position(g), 0);
    given(REQUEST(.values = "a,b"), "a");
}
END_TEST

START_TEST(a_postponed_value_gets_no_further_holders_and_a_refused_value_does)
{
    struct getname *small = given(REQUEST(.values = "a", .percent = 10), "a");
    struct getname *large = unit_open(0);

    ck_assert_int_eq(getname_wait(large, REQUEST(.values = "a", .percent = 80, .check = "test"), 0),
                     1);
    for (int second = 0; second < 33; second++) {
        ck_assert_int_eq(getname_postpone(large, 0), 0);
        ck_assert_int_eq(getname_confirm(large), -EINPROGRESS);
        ck_assert_int_eq(resume(large), -EINPROGRESS);
        turned_away(REQUEST(.values = "a", .percent = 10));
        if (second == 31)
            release(small);
        fixture_advance_clock(1000);
        ck_assert_int_eq(resume(large), 1);
    }
    refuse(large);
    given(REQUEST(.values = "a", .percent = 10), "a");
}
END_TEST

START_TEST(a_changed_request_keeps_its_place_and_what_it_was_checking)
{
    struct getname *holder = given(REQUEST(.values = "a"), "a");
    struct getname *first = queued(REQUEST(.values = "a", .check = "test"));
    struct getname *second = queued(REQUEST(.values = "a"));

    release(holder);
    if (_i == 1)
        ck_assert_int_eq(resume(first), 1);
    ck_assert_int_eq(getname_change_request(first, REQUEST(.priority = GETNAME_PRIORITY_HIGH)),
                     -EINVAL);
    ck_assert_int_eq(getname_change_request(first, REQUEST(.values = "b,a", .count = 2)), 0);
    ck_assert_int_eq(resume(second), -EINPROGRESS);
    assert_served(first, "b,a");
    ck_assert_int_eq(getname_change_request(first, REQUEST(.values = "c")), -EALREADY);
}
END_TEST

void add_queue_check_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, fixture_stop_clock, NULL);
    tcase_add_test(tests, a_refusal_covers_every_repeat_of_the_value);
    tcase_add_test(tests, a_waiter_is_not_offered_what_the_same_check_has_just_refused);
    tcase_add_test(tests, slow_checks_that_fail_do_not_keep_an_idle_value_from_a_later_waiter);
    tcase_add_test(tests, a_refused_value_is_checked_again_after_one_later_waiter_has_had_it);
    tcase_add_loop_test(tests, a_short_refusal_costs_a_waiter_for_several_values_nothing, 0, 3);
    tcase_add_test(tests, a_lasting_refusal_costs_it_all_of_its_reservations);
    tcase_add_test(tests, refusals_that_move_from_value_to_value_become_lasting_too);
    tcase_add_test(tests, a_refusal_is_as_old_for_the_waiters_that_rely_on_it);
    tcase_add_loop_test(tests, a_job_passes_a_waiter_that_relies_on_another_s_refusal, 0, 2);
    tcase_add_test(tests, a_job_does_not_wait_for_an_answer_that_needs_the_job_to_end);
    tcase_add_test(tests, commands_that_rely_on_the_same_refusal_keep_their_order);
    tcase_add_test(tests, a_postponed_value_gets_no_further_holders_and_a_refused_value_does);
    tcase_add_loop_test(tests, a_changed_request_keeps_its_place_and_what_it_was_checking, 0, 2);
    tcase_add_test(tests, a_caller_that_cannot_publish_its_want_fails_only_if_it_must_wait);
}
