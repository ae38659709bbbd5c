#include <string.h>
#include <unistd.h>

#include "os/wait.h"
#include "unit.h"

START_TEST(a_listing_has_the_living_holders_and_then_the_waiters)
{
    uint64_t start = (uint64_t)gn_realtime_ms();
    struct handle *waiter = &unit_open(0)->core;
    struct getname_list *list;

    ck_assert_int_eq(getname_set_label(unit_hold(0), "first"), 0);

    pid_t dead = unit_holder(1);
    pid_t alive = unit_holder(2);

    gn_queue_join(&waiter->segment, &waiter->me, &(struct want){.max = 1, .count = 1},
                  &(struct membership){0});
    sandbox_kill(dead);
    ck_assert_int_eq(getname_list_open(&list, NULL, 0), 0);

    const struct getname_entry *entry = getname_list_next(list);

    ck_assert_int_eq(getname_entry_name(entry), 0);
    ck_assert_str_eq(getname_entry_label(entry), "first");
    ck_assert_uint_eq(getname_entry_uid(entry), geteuid());
    ck_assert_uint_ge(getname_entry_since(entry), start);
    entry = getname_list_next(list);
    ck_assert_int_eq(getname_entry_name(entry), 2);
    ck_assert_int_eq(getname_entry_pid(entry), alive);
    ck_assert_int_eq(getname_entry_name(getname_list_next(list)), -1);
    ck_assert_ptr_null(getname_list_next(list));
    getname_list_close(list);
    /* It only reads: the dead holder's door is as it was. */
    ck_assert(!gn_splitter_open(&waiter->segment.view, 1));
}
END_TEST

START_TEST(listing_creates_no_pool)
{
    struct getname_list *list;

    ck_assert_int_eq(getname_list_open(&list, NULL, 0), 0);
    ck_assert_ptr_null(getname_list_next(list));
    getname_list_close(list);
    ck_assert_int_eq(access(sandbox_path(NULL), F_OK), -1);
}
END_TEST

START_TEST(a_long_label_is_cut_between_characters)
{
    struct getname_list *list;
    char label[200] = {0};

    memset(label, 'x', 125);
    memcpy(label + 125, "\xe2\x82\xac and more", sizeof("\xe2\x82\xac and more"));
    ck_assert_int_eq(getname_set_label(unit_hold(0), label), 0);
    ck_assert_int_eq(getname_list_open(&list, NULL, 0), 0);
    ck_assert_uint_eq(strlen(getname_entry_label(getname_list_next(list))), 125);
    getname_list_close(list);
}
END_TEST

void add_snapshot_tests(TCase *tests)
{
    tcase_add_test(tests, a_listing_has_the_living_holders_and_then_the_waiters);
    tcase_add_test(tests, listing_creates_no_pool);
    tcase_add_test(tests, a_long_label_is_cut_between_characters);
}
