/*
 * The queue's rule, one case at a time, through the public calls. All handles are in one
 * process and the clock stands still, so a waiter acts only when the test lets it.
 */
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "callers.h"
#include "fixture.h"

/* Order */

START_TEST(jobs_with_another_list_do_not_overtake_a_waiter_for_their_names)
{
    struct getname *two = given(REQUEST(.values = "2,3", .max = 2), "2");
    struct getname *three = given(REQUEST(.values = "2,3", .max = 2), "3");
    struct getname *waiter = queued(REQUEST(.values = "0,1", .max = 2, .count = 2));

    release(two);
    ck_assert_int_eq(resume(waiter), -EINPROGRESS);
    turned_away(REQUEST(.values = "2,3", .max = 2));
    release(three);
    turned_away(REQUEST(.values = "2,3", .max = 2));
    assert_served(waiter, "0,1");
}
END_TEST

START_TEST(a_list_does_not_take_the_number_that_an_earlier_waiter_wants)
{
    unit_hold(0);
    queued(REQUEST(.max = 1));
    turned_away(REQUEST(.values = "3,0"));
}
END_TEST

START_TEST(a_job_gets_one_more_item_ahead_of_a_waiter_for_all)
{
    struct getname *job = given(REQUEST(.values = "0..3"), "0");
    struct getname *drain = queued(REQUEST(.values = "0..3", .count = GETNAME_ALL));
    struct getname *stranger = queued(REQUEST(.values = "0..3"));
    struct getname *command = queued(REQUEST(.values = "0..3"));

    ck_assert_int_eq(getname_add_enclosing(command, getname_name(job, 0)), 0);
    assert_served(command, "1");
    ck_assert_int_eq(resume(stranger), -EINPROGRESS);
    release(command);
    release(job);
    assert_served(drain, "0,1,2,3");
}
END_TEST

START_TEST(a_job_that_is_named_before_a_request_counts_for_that_request_alone)
{
    struct getname *job = given(REQUEST(.values = "0..3"), "0");
    struct getname *command = unit_open(0);

    queued(REQUEST(.values = "0..3", .count = GETNAME_ALL));
    ck_assert_int_eq(getname_add_enclosing(command, getname_name(job, 0)), 0);
    ck_assert_int_eq(getname_wait(command, REQUEST(.values = "0..3"), 0), 1);
    ck_assert_int_eq(getname_add_enclosing(command, getname_name(job, 0)), -EALREADY);
    release(command);
    ck_assert_int_eq(getname_wait(command, REQUEST(.values = "0..3"), 0), -EINPROGRESS);
}
END_TEST

/* Neither job alone stands in the waiter's way, but neither can end before its command. */
START_TEST(two_jobs_that_together_block_a_waiter_both_get_one_more_item)
{
    struct getname *job[] = {given(REQUEST(.values = "0..3"), "0"),
                             given(REQUEST(.values = "0..3"), "1")};
    struct getname *waiter = queued(REQUEST(.values = "0..3", .count = 3));
    struct getname *first = queued(REQUEST(.values = "0..3"));
    struct getname *second = queued(REQUEST(.values = "0..3"));

    ck_assert_int_eq(getname_add_enclosing(first, getname_name(job[0], 0)), 0);
    ck_assert_int_eq(resume(first), -EINPROGRESS);
    ck_assert_int_eq(getname_add_enclosing(second, getname_name(job[1], 0)), 0);
    assert_served(second, "2");
    release(second);
    release(job[1]);
    assert_served(waiter, "1,2,3");
    release(waiter);
    assert_served(first, "1");
}
END_TEST

START_TEST(a_command_stays_behind_a_waiter_that_does_not_need_its_job_s_item)
{
    struct getname *job = given(REQUEST(.values = "0..3"), "0");
    struct getname *other = given(REQUEST(.values = "0..3"), "1");
    struct getname *waiter = queued(REQUEST(.values = "0..3", .count = 3));
    struct getname *command = queued(REQUEST(.values = "0..3"));

    ck_assert_int_eq(getname_add_enclosing(command, getname_name(job, 0)), 0);
    ck_assert_int_eq(resume(command), -EINPROGRESS);
    release(other);
    assert_served(waiter, "1,2,3");
}
END_TEST

START_TEST(commands_that_both_need_their_job_s_item_keep_their_order)
{
    struct getname *job = given(REQUEST(.values = "0..3"), "0");
    struct getname *first = queued(REQUEST(.values = "0,1", .count = 2));
    struct getname *second = queued(REQUEST(.values = "0..2", .count = 3));

    ck_assert_int_eq(getname_add_enclosing(first, getname_name(job, 0)), 0);
    ck_assert_int_eq(getname_add_enclosing(second, getname_name(job, 0)), 0);
    ck_assert_int_eq(resume(first), -EINPROGRESS);
    ck_assert_int_eq(resume(second), -EINPROGRESS);
    ck_assert_int_eq(getname_position(first), 1);
}
END_TEST

START_TEST(a_waiter_that_does_not_come_is_passed_over_after_a_second)
{
    struct getname *holder = given(REQUEST(.values = "a"), "a");

    queued(REQUEST(.values = "a"));
    release(holder);
    fixture_advance_clock(900);
    turned_away(REQUEST(.values = "a"));
    fixture_advance_clock(200);
    given(REQUEST(.values = "a"), "a");
}
END_TEST

START_TEST(all_of_a_list_that_is_too_long_is_refused_at_once)
{
    struct getname *g = unit_open(0);

    ck_assert_int_eq(getname_wait(g, REQUEST(.values = "0..19999", .count = GETNAME_ALL), 0),
                     -ERANGE);
    ck_assert_ptr_nonnull(strstr(getname_explain(g), "16384"));
    ck_assert_int_eq(getname_wait(g, REQUEST(.max = 20000, .count = GETNAME_ALL), 0), -ERANGE);
    ck_assert_ptr_nonnull(strstr(getname_explain(g), "16384"));
}
END_TEST

/* Reloads */

START_TEST(a_waiter_outlasts_the_withdrawal_of_an_item_and_keeps_its_position)
{
    fixture_new_pool(64);
    fixture_reload(0, "0..3");

    struct getname *holder = given(REQUEST(.count = 4), "0,1,2,3");
    struct getname *first = queued(REQUEST(.values = "0..3"));
    struct getname *second = queued(REQUEST(.values = "0..2"));
    struct getname *all = queued(REQUEST(.values = "0..3", .count = GETNAME_ALL));

    fixture_reload(0, "0..2");
    ck_assert_int_eq(resume(all), -EINPROGRESS);
    ck_assert_int_eq(resume(first), -EINPROGRESS);
    release(holder);
    assert_served(second, "1");
    assert_served(first, "0");
    release(first);
    release(second);
    assert_served(all, "0,1,2");
}
END_TEST

START_TEST(a_reload_gives_a_waiter_nothing_that_it_did_not_ask_for)
{
    fixture_new_pool(64);
    fixture_reload(0, "a,b");

    struct getname *holder = given(REQUEST(.count = 2), "a,b");
    struct getname *listed = queued(REQUEST(.values = "a,b"));
    struct getname *unlisted = queued(REQUEST(.count = 1));

    fixture_reload(0, "c,b");
    ck_assert_int_eq(resume(listed), -EINPROGRESS);
    /* Its request was for one of the pool values, and a plain number is none of them. */
    fixture_reload(0, NULL);
    ck_assert_int_eq(resume(unlisted), -ENXIO);
    release(holder);
    assert_served(listed, "a");
}
END_TEST

START_TEST(a_waiter_fails_once_fewer_items_remain_than_its_count)
{
    fixture_new_pool(64);
    fixture_reload(0, "a,b,c");
    given(REQUEST(.values = "a"), "a");

    struct getname *waiter = queued(REQUEST(.values = "a,b", .count = 2));

    fixture_reload(0, "a,c");

    int error = resume(waiter);

    ck_assert(error == -ENXIO || error == -ERANGE);
    ck_assert_int_eq(getname_position(waiter), 0);
}
END_TEST

/* Port tests */

static struct getname *cancel_target;
static int port_tests;

/* Every port is busy, and finding that out takes 100 ms. */
static int slow_and_busy(uint16_t port)
{
    (void)port;
    port_tests++;
    fixture_advance_clock(100);
    return 1;
}

static int cancel_and_busy(uint16_t port)
{
    must(getname_cancel(cancel_target) == 0);
    return slow_and_busy(port);
}

static int stop_this_process(uint16_t port)
{
    (void)port;
    raise(SIGSTOP);
    return 0;
}

static int never_busy(uint16_t port)
{
    (void)port;
    return 0;
}

START_TEST(a_search_for_a_port_ends_at_its_deadline)
{
    fixture_test_ports_with(slow_and_busy);
    ck_assert_int_eq(getname_take(unit_open(0), REQUEST(.ports = true, .max = 1000), 250),
                     -ETIMEDOUT);
    ck_assert_int_le(port_tests, 4);
}
END_TEST

START_TEST(a_wait_for_a_port_stays_in_the_queue_at_its_deadline)
{
    struct getname *g = unit_open(0);

    fixture_test_ports_with(slow_and_busy);
    ck_assert_int_eq(getname_wait(g, REQUEST(.ports = true, .max = 1000), 250), -EINPROGRESS);
    ck_assert_int_le(port_tests, 4);
    ck_assert_int_eq(getname_position(g), 1);
    fixture_test_ports_with(never_busy);
    ck_assert_int_eq(resume(g), 1);
}
END_TEST

START_TEST(a_search_for_a_port_can_be_cancelled)
{
    cancel_target = unit_open(0);
    fixture_test_ports_with(cancel_and_busy);
    ck_assert_int_eq(getname_take(cancel_target, REQUEST(.ports = true, .max = 1000), -1),
                     -ECANCELED);
    ck_assert_int_le(port_tests, 2);
}
END_TEST

START_TEST(a_waiter_that_is_stopped_in_a_port_test_is_passed_over)
{
    fixture_test_ports_with(never_busy);

    pid_t pid = sandbox_fork();
    int status;

    if (pid == 0) {
        struct getname *holder = given(REQUEST(.ports = true, .max = 1), "20000");
        struct getname *waiter = queued(REQUEST(.ports = true, .max = 1));

        release(holder);
        fixture_test_ports_with(stop_this_process);
        resume(waiter);
        _exit(1);
    }
    ck_assert(waitpid(pid, &status, WUNTRACED) == pid && WIFSTOPPED(status));

    struct getname *next = queued(REQUEST(.ports = true, .max = 1));

    for (int seconds = 0; seconds < 3 && getname_count(next) == 0; seconds++) {
        fixture_advance_clock(1100);
        resume(next);
    }
    ck_assert_str_eq(values_of(next), "20000");
    sandbox_kill(pid);
}
END_TEST

/* Sharing */

START_TEST(a_holder_of_a_whole_item_keeps_sharers_off_it)
{
    given(REQUEST(.values = "1"), "1");
    given(REQUEST(.values = "0,1,0,1"), "0");
    given(REQUEST(.values = "0,1,0,1"), "0");
    turned_away(REQUEST(.values = "0,1,0,1"));
}
END_TEST

START_TEST(a_waiter_for_a_whole_item_drains_its_sharers)
{
    struct getname *first = given(REQUEST(.values = "1,1"), "1");
    struct getname *second = given(REQUEST(.values = "1,1"), "1");
    struct getname *whole = queued(REQUEST(.values = "1"));

    release(first);
    ck_assert_int_eq(resume(whole), -EINPROGRESS);
    turned_away(REQUEST(.values = "1,1"));
    release(second);
    assert_served(whole, "1");
}
END_TEST

START_TEST(the_strictest_holder_bounds_the_holders_of_an_item)
{
    given(REQUEST(.values = "a", .share = 3), "a");

    struct getname *strict = given(REQUEST(.values = "a,a"), "a");

    turned_away(REQUEST(.values = "a", .share = 3));
    release(strict);
    given(REQUEST(.values = "a", .share = 3), "a");
    turned_away(REQUEST(.values = "a", .share = 2));
    given(REQUEST(.values = "a", .share = 3), "a");
    turned_away(REQUEST(.values = "a", .share = 3));
}
END_TEST

START_TEST(a_sharer_takes_the_least_loaded_item_and_never_one_item_twice)
{
    given(REQUEST(.values = "0,1", .share = 3), "0");

    struct getname *ended = given(REQUEST(.values = "0,1", .share = 3), "1");

    given(REQUEST(.values = "0,1", .share = 3), "0");
    release(ended);
    release(given(REQUEST(.values = "0,1", .share = 3), "1"));
    given(REQUEST(.values = "0,1", .share = 3, .count = 2), "0,1");
    /* Item 1 has room for two more, and item 0 for none. */
    turned_away(REQUEST(.values = "0,1", .share = 3, .count = 2));
}
END_TEST

/* Blockers */

START_TEST(an_earlier_waiter_is_named_as_the_cause)
{
    struct getname *big = unit_open(0);
    struct getname_list *list;
    char cause[64];

    given(REQUEST(.values = "1"), "1");
    ck_assert_int_eq(getname_set_label(big, "the big job"), 0);
    ck_assert_int_eq(getname_wait(big, REQUEST(.values = "0..3", .count = 4), 0), -EINPROGRESS);
    given(REQUEST(.values = "x"), "x");
    queued(REQUEST(.values = "x"));

    struct getname *small = (_i == 0 ? turned_away : queued)(REQUEST(.values = "0..3"));

    snprintf(cause, sizeof(cause), "an earlier waiter, PID %d", getpid());
    ck_assert_ptr_nonnull(strstr(getname_explain(small), cause));
    ck_assert_int_eq(getname_list_blockers(&list, small), 0);
    ck_assert_str_eq(getname_entry_value(getname_list_next(list)), "1");

    const struct getname_entry *waiter = getname_list_next(list);

    ck_assert_ptr_nonnull(waiter);
    ck_assert_int_eq(getname_entry_name(waiter), -1);
    ck_assert_str_eq(getname_entry_label(waiter), "the big job");
    ck_assert_ptr_null(getname_list_next(list));
    getname_list_close(list);
}
END_TEST

void add_queue_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, fixture_stop_clock, NULL);
    tcase_add_test(tests, jobs_with_another_list_do_not_overtake_a_waiter_for_their_names);
    tcase_add_test(tests, a_list_does_not_take_the_number_that_an_earlier_waiter_wants);
    tcase_add_test(tests, a_job_gets_one_more_item_ahead_of_a_waiter_for_all);
    tcase_add_test(tests, a_job_that_is_named_before_a_request_counts_for_that_request_alone);
    tcase_add_test(tests, two_jobs_that_together_block_a_waiter_both_get_one_more_item);
    tcase_add_test(tests, a_command_stays_behind_a_waiter_that_does_not_need_its_job_s_item);
    tcase_add_test(tests, commands_that_both_need_their_job_s_item_keep_their_order);
    tcase_add_test(tests, a_waiter_that_does_not_come_is_passed_over_after_a_second);
    tcase_add_test(tests, all_of_a_list_that_is_too_long_is_refused_at_once);
    tcase_add_test(tests, a_waiter_outlasts_the_withdrawal_of_an_item_and_keeps_its_position);
    tcase_add_test(tests, a_reload_gives_a_waiter_nothing_that_it_did_not_ask_for);
    tcase_add_test(tests, a_waiter_fails_once_fewer_items_remain_than_its_count);
    tcase_add_test(tests, a_search_for_a_port_ends_at_its_deadline);
    tcase_add_test(tests, a_wait_for_a_port_stays_in_the_queue_at_its_deadline);
    tcase_add_test(tests, a_search_for_a_port_can_be_cancelled);
    tcase_add_test(tests, a_waiter_that_is_stopped_in_a_port_test_is_passed_over);
    tcase_add_test(tests, a_holder_of_a_whole_item_keeps_sharers_off_it);
    tcase_add_test(tests, a_waiter_for_a_whole_item_drains_its_sharers);
    tcase_add_test(tests, the_strictest_holder_bounds_the_holders_of_an_item);
    tcase_add_test(tests, a_sharer_takes_the_least_loaded_item_and_never_one_item_twice);
    tcase_add_loop_test(tests, an_earlier_waiter_is_named_as_the_cause, 0, 2);
}
