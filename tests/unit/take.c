/* Requests through the public calls. tests/e2e/request_test.py has them among processes. */
#include <netinet/in.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <unistd.h>

#include "os/wait.h"
#include "pool/values.h"
#include "unit.h"

/* One request for the whole test, since a handle keeps a copy. */
static struct getname_request *ask(const char *values, int max, int count)
{
    static struct getname_request *request;

    getname_request_free(request);
    ck_assert_int_eq(getname_request_new(&request), 0);
    ck_assert(values == NULL || getname_request_set_values(request, values) == 0);
    ck_assert_int_eq(getname_request_set_max(request, max), 0);
    ck_assert_int_eq(getname_request_set_count(request, count), 0);
    return request;
}

static struct getname_request *scale(int64_t base, int64_t stride, int max)
{
    struct getname_request *request = ask(NULL, max, 1);

    ck_assert_int_eq(getname_request_set_scale(request, base, stride), 0);
    return request;
}

static void assert_values(const struct getname *g, const char *expected)
{
    char joined[200] = "";
    size_t used = 0;

    for (int i = 0; i < getname_count(g); i++)
        used += snprintf(joined + used, sizeof(joined) - used, ",%s", getname_value(g, i));
    ck_assert_str_eq(joined + 1, expected);
}

static struct getname *given(const struct getname_request *request, const char *expected)
{
    struct getname *g = unit_open(0);

    ck_assert_int_gt(getname_take(g, request, 0), 0);
    assert_values(g, expected);
    return g;
}

static struct getname *refused(const struct getname_request *request, int error, const char *why)
{
    struct getname *g = unit_open(0);

    ck_assert_int_eq(getname_take(g, request, 0), error);
    ck_assert_msg(strstr(getname_explain(g), why) != NULL, "%s", getname_explain(g));
    ck_assert_int_eq(getname_count(g), 0);
    return g;
}

static struct getname *waits(const struct getname_request *request)
{
    struct getname *g = unit_open(0);

    ck_assert_int_eq(getname_wait(g, request, 0), -EINPROGRESS);
    return g;
}

static void served(struct getname *g, const char *expected)
{
    ck_assert_int_gt(getname_wait(g, ask(NULL, 0, 1), 0), 0);
    assert_values(g, expected);
}

START_TEST(items_are_held_by_identity)
{
    given(ask("0,1,2,3", 0, 1), "0");

    struct getname *displaced = given(ask("2,3", 0, 1), "2");

    given(ask("0,1,2,3", 0, 1), "1");
    given(ask("0,1,2,3", 0, 1), "3");
    refused(ask("3,2,1,0", 0, 1), -EAGAIN, "one of 3,2,1,0");
    ck_assert_int_eq(getname_release(displaced), 0);
    ck_assert_int_eq(getname_name(given(ask("0,1,2,3", 0, 1), "2"), 0), 2);
}
END_TEST

START_TEST(a_repeated_item_is_held_that_many_times)
{
    struct getname *strict = given(ask("a,a", 0, 1), "a");

    given(ask("a,a,a", 0, 1), "a");
    refused(ask("a,a,a", 0, 1), -EAGAIN, "full");
    refused(ask("a", 0, 1), -EAGAIN, "full");
    ck_assert_int_eq(getname_release(strict), 0);
    given(ask("a,a,a,b", 0, 3), "a,a,b");
}
END_TEST

START_TEST(a_bare_name_holds_the_item_at_its_index)
{
    unit_hold(0);
    given(ask("a,b", 0, 1), "b");
    refused(ask("c", 0, 1), -EAGAIN, "full");
}
END_TEST

START_TEST(another_scale_passes_over_a_held_value)
{
    struct getname *first = given(scale(8000, 10, _i), "8000");

    given(scale(8000, 10, _i), "8010");
    ck_assert_int_eq(getname_release(first), 0);
    given(scale(8010, 10, _i), "8030");
    given(ask("8030,8010,8040", 0, 1), "8040");
    refused(ask("8030", 0, 1), -EAGAIN, "8030");
    given(ask("4", 0, 1), "4");
    given(scale(0, 1, 0), "5");
}
END_TEST

START_TEST(a_count_is_all_or_none_and_is_not_starved)
{
    const char *list = _i == 0 ? NULL : "0,1,2";
    struct getname *small = given(ask(list, 3, 1), "0");
    struct getname *failed = refused(ask(list, 3, 3), -EAGAIN, "full");
    struct getname *other = given(ask(list, 3, 2), "1,2");
    struct getname *large = waits(ask(list, 3, GETNAME_ALL));

    ck_assert_int_eq(getname_release(small), 0);
    ck_assert_int_eq(getname_take(small, ask(list, 3, 1), 0), -EAGAIN);
    ck_assert_int_eq(getname_wait(large, ask(list, 3, 3), 0), -EINPROGRESS);
    ck_assert(gn_splitter_open(&failed->core.segment.view, 0));
    ck_assert_int_eq(getname_release(other), 0);
    served(large, "0,1,2");
    ck_assert_int_eq(getname_release(large), 0);
    ck_assert(!gn_queue_busy(&large->core.segment.view));
    given(ask(list, 3, 3), "0,1,2");
}
END_TEST

START_TEST(a_waiter_reserves_no_item_of_another_list)
{
    struct getname *holder = given(ask("a", 0, 1), "a");
    struct getname *first = waits(ask("a", 0, 1));
    struct getname *second = waits(ask("b,a", 0, 2));

    ck_assert_int_eq(getname_position(second), 2);
    ck_assert_int_eq(getname_release(holder), 0);
    given(ask("c,a", 0, 1), "c");
    refused(ask("b", 0, 1), -EAGAIN, "reserved for an earlier waiter, PID");
    ck_assert_int_eq(getname_wait(second, ask(NULL, 0, 1), 0), -EINPROGRESS);
    served(first, "a");
    ck_assert_int_eq(getname_release(second), 0);
    given(ask("b", 0, 1), "b");
}
END_TEST

START_TEST(what_can_never_be_given_is_an_error_at_once)
{
    struct getname_request *request = ask(NULL, 0, 1);

    ck_assert_int_eq(getname_request_set_key(request, "key"), 0);
    refused(request, -EINVAL, "a key needs a cap");
    refused(ask(NULL, 0, GETNAME_ALL), -EINVAL, "give a max");
    refused(ask("a,b", 0, 3), -ERANGE, "never be more than 2");
    refused(scale(0, INT64_MAX / 2 + 1, 3), -EOVERFLOW, "overflows");
    request = scale(65530, 10, 0);
    getname_request_set_port(request, 1);
    refused(request, -ERANGE, "65535");
    request = ask("80,http", 0, 1);
    getname_request_set_port(request, 1);
    refused(request, -EINVAL, "'http' is no port");
    request = scale(1, 1, 0);
    getname_request_add_value(request, "a");
    refused(request, -EINVAL, "does not go with a list");
}
END_TEST

/* A worktree must keep its port over an upgrade. */
START_TEST(the_hash_of_a_key_stays)
{
    struct getname_request *request = ask(NULL, 1000, 1);

    ck_assert_uint_eq(gn_request_hash("main"), UINT64_C(0xb1375cb6f94d9218));
    getname_request_set_key(request, "main");
    given(request, "472");
    given(request, "473");
}
END_TEST

static void configure(struct getname *g, const char *values)
{
    struct pool_values pool_values = {0};

    snprintf(pool_values.values, sizeof(pool_values.values), "%s", values);
    ck_assert_int_eq(gn_pool_values_write(&g->core.segment, &pool_values), 0);
    gn_queue_wake_all(&g->core.segment);
}

START_TEST(the_pool_s_own_values_may_change_under_holders_and_waiters)
{
    struct getname *daemon = unit_open(0);

    configure(daemon, "a,b,a");
    ck_assert_int_eq(getname_name(given(ask("b", 0, 1), "b"), 0), 1);
    given(ask("a,a", 0, GETNAME_ALL), "a,a");
    refused(ask("a,z", 0, 1), -ENXIO, "'z' is not among the pool's values, which are a,b,a");

    struct getname *withdrawn = waits(ask("a", 0, 1));
    struct getname *any = waits(ask(NULL, 0, 1));

    configure(daemon, "b,c");
    ck_assert_int_eq(getname_wait(withdrawn, ask(NULL, 0, 1), 0), -ENXIO);
    served(any, "c");
}
END_TEST

START_TEST(a_bare_name_keeps_its_item_when_the_pool_s_values_move)
{
    struct getname *daemon = unit_open(0);

    configure(daemon, "0,1,2");
    daemon->core.segment.view.header->ceiling = 3;
    unit_hold(0);
    unit_hold(1);
    configure(daemon, "1,2,3");
    refused(ask("1", 0, 1), -EAGAIN, "full");
    given(ask("2", 0, 1), "2");
    ck_assert_int_eq(getname_acquire(daemon), 2);
    ck_assert_str_eq(getname_value(daemon, 0), "3");
    ck_assert_int_eq(getname_acquire_below(unit_open(0), 3, 0), -EAGAIN);
}
END_TEST

static int listen_on_loopback(int *port)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof(address);
    int fd = socket(AF_INET, SOCK_STREAM, 0);

    ck_assert(bind(fd, (struct sockaddr *)&address, size) == 0 && listen(fd, 1) == 0);
    ck_assert_int_eq(getsockname(fd, (struct sockaddr *)&address, &size), 0);
    *port = ntohs(address.sin_port);
    return fd;
}

/* The listener has not set SO_REUSEADDR, so its TIME_WAIT would make a mere bind() fail. */
START_TEST(a_port_is_passed_over_until_its_listener_has_gone)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    int port;
    int listener = listen_on_loopback(&port);
    int client = socket(AF_INET, SOCK_STREAM, 0);
    struct getname_request *request = scale(port, 1, 1);
    char byte;

    getname_request_set_port(request, 1);
    ck_assert_int_eq(getname_busy_port(refused(request, -EAGAIN, "is in use")), port);

    struct getname *g = waits(request);

    /* It has no use for the name, so it keeps it from nobody. */
    ck_assert_int_eq(getname_wait(g, request, 0), -EINPROGRESS);
    getname_close(unit_hold(0));
    address.sin_port = htons(port);
    ck_assert_int_eq(connect(client, (struct sockaddr *)&address, sizeof(address)), 0);
    close(accept(listener, NULL, NULL));
    ck_assert_int_eq(read(client, &byte, 1), 0);
    close(client);
    close(listener);
    ck_assert_int_eq(getname_wait(g, request, 10000), 1);
}
END_TEST

static struct getname_request *ports(int base, int max, int count)
{
    struct getname_request *request = scale(base, 1, max);

    getname_request_set_count(request, count);
    getname_request_set_port(request, 1);
    return request;
}

/* The lowest free name is of no use to the waiter, so the waiter must reserve the next. */
START_TEST(a_newcomer_does_not_pass_a_waiter_for_ports)
{
    struct getname *holder = unit_open(0);
    int port;

    do
        listen_on_loopback(&port);
    while (getname_take(holder, ports(port, 2, 1), 0) != 1);

    struct getname *waiter = waits(ports(port, 2, 1));

    ck_assert_int_eq(getname_release(holder), 0);
    ck_assert_int_eq(getname_take(holder, ports(port, 2, 1), 0), -EAGAIN);
    ck_assert_int_eq(getname_wait(waiter, ask(NULL, 0, 1), 0), 1);
}
END_TEST

START_TEST(a_try_wakes_the_waiter_whose_refusal_of_a_port_it_inherits)
{
    int port;
    int listener = listen_on_loopback(&port);
    struct getname *waiter = waits(ports(port, 1, 1));

    while (waiter->core.me.record->woken_at != 0)
        ck_assert_int_eq(getname_wait(waiter, ask(NULL, 0, 1), 0), -EINPROGRESS);
    close(listener);
    refused(ports(port, 1, 1), -EAGAIN, "is in use");
    ck_assert_uint_ne(waiter->core.me.record->woken_at, 0);
}
END_TEST

START_TEST(under_a_ceiling_a_waiter_for_an_item_is_due_a_name)
{
    unit_create((struct pool_settings){.capacity = 16, .ceiling = 1});

    struct getname *holder = given(ask("x", 0, 1), "x");
    struct getname *waiter = waits(ask("y", 0, 1));

    ck_assert_int_eq(getname_release(holder), 0);
    ck_assert_int_eq(getname_take(holder, ask("x", 0, 1), 0), -EAGAIN);
    served(waiter, "y");
}
END_TEST

START_TEST(many_who_wait_for_more_hide_nobody_behind_them)
{
    struct getname *holder = given(ask("z", 0, 1), "z");
    char list[16];

    given(ask("busy", 0, 1), "busy");
    for (int i = 0; i <= ITERATOR_BATCH; i++) {
        snprintf(list, sizeof(list), "busy,f%d", i);
        waits(ask(list, 0, 2));
    }

    _Atomic uint32_t *woken_at = &waits(ask("z", 0, 1))->core.me.record->woken_at;
    const struct view *view = &holder->core.segment.view;

    /* As if the others had all just been woken, and so were no sleepers to look past. */
    for (uint32_t i = 0; i < view->header->window; i++)
        gn_view_record(view, i)->woken_at = gn_moment();
    *woken_at = 0;
    ck_assert_int_eq(getname_release(holder), 0);
    ck_assert_uint_ne(*woken_at, 0);
}
END_TEST

START_TEST(a_command_s_names_end_with_it_though_the_handle_lives)
{
    pid_t command = unit_sleeper();
    struct getname *g = given(ask("a,b", 0, 2), "a,b");

    ck_assert_int_eq(getname_bind_as(g, command, GETNAME_AS_COMMAND), 0);
    refused(ask("a,b", 0, 1), -EAGAIN, "full");
    sandbox_kill(command);
    given(ask("a,b", 0, 2), "a,b");
    /* Its release must not free them again, and it can go on to take others. */
    ck_assert_int_eq(getname_release(g), 0);
    refused(ask("a,b", 0, 1), -EAGAIN, "full");
    ck_assert_int_eq(getname_acquire(g), 2);
    ck_assert_int_eq(getname_acquire_below(unit_open(0), 3, 0), -EAGAIN);
}
END_TEST

static void *cancel(void *g)
{
    getname_cancel(g);
    return NULL;
}

START_TEST(another_thread_cancels_a_wait)
{
    struct getname *holder = unit_hold(0);
    struct getname *g = unit_open(0);

    for (int round = 0; round < 200; round++) {
        pthread_t thread;

        ck_assert_int_eq(pthread_create(&thread, NULL, cancel, g), 0);
        ck_assert_int_eq(_i == 0 ? getname_acquire_below(g, 1, -1)
                                 : getname_take(g, ask("a", 0, 1), -1),
                         -ECANCELED);
        pthread_join(thread, NULL);
        ck_assert(!gn_queue_busy(&g->core.segment.view));
    }
    getname_release(holder);
    ck_assert_int_eq(getname_acquire_below(g, 1, -1), 0);
}
END_TEST

START_TEST(several_names_are_bound_and_come_back_together)
{
    pid_t pid = unit_sleeper();
    struct getname *g = given(ask("a,b,c", 0, 3), "a,b,c");

    ck_assert_int_eq(getname_bind(g, pid), 0);
    getname_close(g);
    refused(ask("c,b,a", 0, 1), -EAGAIN, "full");
    sandbox_kill(pid);
    given(ask("c,b,a", 0, 3), "c,b,a");
}
END_TEST

START_TEST(a_listing_has_values_of_any_length)
{
    static char item[5000];
    struct getname_list *list;
    struct rlimit usual;

    ck_assert(getrlimit(RLIMIT_FSIZE, &usual) == 0);
    for (size_t i = 0; i + 1 < sizeof(item); i++)
        item[i] = (char)('a' + i % 23);
    /* With no room for a long value, the item is held all the same, and only shown cut. */
    ck_assert(_i == 0 || setrlimit(RLIMIT_FSIZE, &(struct rlimit){8 << 20, usual.rlim_max}) == 0);
    ck_assert_int_eq(getname_take(unit_open(0), ask(item, 0, 1), 0), 1);
    given(ask("b,c", 0, 1), "b");
    ck_assert(setrlimit(RLIMIT_FSIZE, &usual) == 0);

    struct getname *waiter = waits(ask("b,c", 0, 2));

    ck_assert_int_eq(getname_list_open(&list, NULL, 0), 0);
    ck_assert_str_eq(getname_entry_value(getname_list_next(list)),
                     _i == 0 ? item : "abcdefghijklm...");
    ck_assert_str_eq(getname_entry_value(getname_list_next(list)), "b");

    const struct getname_entry *entry = getname_list_next(list);

    ck_assert_str_eq(getname_entry_value(entry), "all of b,c");
    ck_assert_int_eq(getname_entry_count(entry), 2);
    getname_list_close(list);
    ck_assert_int_eq(getname_list_blockers(&list, waiter), 0);
    ck_assert_str_eq(getname_entry_value(getname_list_next(list)), "b");
    ck_assert_ptr_null(getname_list_next(list));
    getname_list_close(list);
}
END_TEST

START_TEST(a_bare_name_is_waited_for_as_any_request_is)
{
    struct getname *job = unit_hold(0);
    struct getname *drain = unit_open(0);
    struct getname *g = unit_open(0);

    ck_assert_int_eq(getname_wait(drain, ask(NULL, 2, GETNAME_ALL), 0), -EINPROGRESS);
    ck_assert_int_eq(getname_acquire_below(g, 2, 0), -EAGAIN);
    ck_assert_ptr_nonnull(strstr(getname_explain(g), "reserved for an earlier waiter"));
    ck_assert_int_eq(getname_acquire_below(g, 0, 0), -EINVAL);
    ck_assert_str_eq(getname_explain(g), getname_strerror(-EINVAL));
    ck_assert_int_eq(getname_add_enclosing(g, 0), 0);
    /* Less than the second after which the drain, which nobody drives, would be passed anyway. */
    ck_assert_int_eq(getname_acquire_below(g, 2, 1), 1);
    ck_assert_ptr_null(getname_value(g, 0));
    getname_close(g);
    getname_close(drain);
    getname_close(job);
}
END_TEST

START_TEST(a_handle_with_no_room_waits_outside_the_pool)
{
    struct getname *g;

    unit_create((struct pool_settings){.capacity = 1});

    struct getname *holder = unit_hold(0);

    ck_assert_int_eq(getname_open(&g, NULL, 0), -EAGAIN);
    g = unit_open(_i == 0 ? GETNAME_DEFER : GETNAME_NO_PAUSE);
    ck_assert_int_eq(getname_set_label(g, "late"), 0);
    ck_assert_int_eq(getname_acquire(g), -EAGAIN);
    ck_assert_int_eq(getname_take(g, ask(NULL, 0, 1), 20), _i == 0 ? -ETIMEDOUT : -EINPROGRESS);
    ck_assert_ptr_nonnull(strstr(getname_explain(g), "capacity"));
    ck_assert_int_eq(getname_wait(g, ask(NULL, 0, 1), 0), -EINPROGRESS);
    ck_assert(getname_pause(g) > 0 && getname_position(g) == 0);
    ck_assert_int_eq(getname_release(g), 0);
    ck_assert_int_eq(getname_cancel(g), 0);
    ck_assert_int_eq(getname_take(g, ask(NULL, 0, 1), -1), -ECANCELED);
    ck_assert_int_eq(getname_acquire_below(g, 1, 20), _i == 0 ? -ETIMEDOUT : -EINPROGRESS);
    getname_close(holder);
    ck_assert_int_eq(getname_acquire(g), 0);
    ck_assert_int_eq(getname_pause(g), 0);

    struct getname_list *list;

    ck_assert_int_eq(getname_list_open(&list, NULL, 0), 0);
    ck_assert_str_eq(getname_entry_label(getname_list_next(list)), "late");
    getname_list_close(list);
    getname_close(g);
}
END_TEST

START_TEST(a_byte_order_mark_makes_no_other_item)
{
    struct getname *holder = given(ask("b,a", 0, 2), "b,a");
    struct getname_request *request = ask(NULL, 0, 1);

    ck_assert_int_eq(getname_request_add_value(request, "\ufeffa"), 0);
    getname_close(refused(request, -EAGAIN, "cannot have"));
    getname_close(holder);
}
END_TEST

START_TEST(pools_are_listed_and_removed)
{
    struct getname *busy = unit_hold(0);
    struct getname *idle;
    char **names;

    ck_assert_int_eq(getname_open(&idle, "another", 0), 0);
    getname_close(idle);
    ck_assert_int_eq(getname_list_pools(&names, 0), 2);
    ck_assert(strcmp(names[0], "another") == 0 && strcmp(names[1], "default") == 0 && !names[2]);
    free(names);
    ck_assert_int_eq(getname_remove("another", 0), 0);
    ck_assert_int_eq(getname_remove("another", 0), -ENOENT);
    ck_assert_int_eq(getname_remove(NULL, 0), -EBUSY);
    ck_assert_int_eq(getname_remove(NULL, GETNAME_SYSTEM | GETNAME_PERSONAL), -EINVAL);
    getname_close(busy);
}
END_TEST

void add_take_tests(TCase *tests)
{
    tcase_add_test(tests, items_are_held_by_identity);
    tcase_add_test(tests, a_repeated_item_is_held_that_many_times);
    tcase_add_test(tests, a_bare_name_holds_the_item_at_its_index);
    tcase_add_test(tests, another_scale_passes_over_a_held_value);
    tcase_add_loop_test(tests, another_scale_passes_over_a_held_value, 3, 4);
    tcase_add_loop_test(tests, a_count_is_all_or_none_and_is_not_starved, 0, 2);
    tcase_add_test(tests, a_waiter_reserves_no_item_of_another_list);
    tcase_add_test(tests, what_can_never_be_given_is_an_error_at_once);
    tcase_add_test(tests, the_hash_of_a_key_stays);
    tcase_add_test(tests, a_bare_name_is_waited_for_as_any_request_is);
    tcase_add_loop_test(tests, a_handle_with_no_room_waits_outside_the_pool, 0, 2);
    tcase_add_test(tests, a_byte_order_mark_makes_no_other_item);
    tcase_add_test(tests, pools_are_listed_and_removed);
    tcase_add_test(tests, the_pool_s_own_values_may_change_under_holders_and_waiters);
    tcase_add_test(tests, a_bare_name_keeps_its_item_when_the_pool_s_values_move);
    tcase_add_test(tests, a_port_is_passed_over_until_its_listener_has_gone);
    tcase_add_test(tests, a_newcomer_does_not_pass_a_waiter_for_ports);
    tcase_add_test(tests, a_try_wakes_the_waiter_whose_refusal_of_a_port_it_inherits);
    tcase_add_test(tests, under_a_ceiling_a_waiter_for_an_item_is_due_a_name);
    tcase_add_test(tests, many_who_wait_for_more_hide_nobody_behind_them);
    tcase_add_test(tests, a_command_s_names_end_with_it_though_the_handle_lives);
    tcase_add_loop_test(tests, another_thread_cancels_a_wait, 0, 2);
    tcase_add_test(tests, several_names_are_bound_and_come_back_together);
    tcase_add_loop_test(tests, a_listing_has_values_of_any_length, 0, 2);
}
