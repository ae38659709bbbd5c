#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "getname.h"
#include "request/describe.h"
#include "unit.h"
#include "util/duration.h"

static const struct {
    const char *list;
    const char *items; /* joined by commas; NULL if it is refused */
} lists[] = {
    {"a", "a"},
    {" a , b\t", "a,b"},
    {"a\nb\r\n\nc\n", "a,b,c"},
    {"a,\nb", "a,b"},
    {"0 1", "0 1"},
    {"0-3,4-7", "0-3,4-7"},
    {"0..3", "0,1,2,3"},
    {"x,3..1,5..5", "x,3,2,1,5"},
    {"08..11", "08,09,10,11"},
    {"a..c,1..,..2,1...3,1..2x,../1", "a..c,1..,..2,1...3,1..2x,../1"},
    {"0..9999999999999999999", "0..9999999999999999999"},
    {"cuda:0..1,0..4..2,[0]", "cuda:0..1,0..4..2,[0]"},
    {"", NULL},
    {"a,", NULL},
    {"a,,b", NULL},
    {"a,\n,b", NULL},
};

START_TEST(lists_are_read_as_people_write_them)
{
    struct items items = {0};
    char joined[100];

    ck_assert_int_eq(gn_items_parse(&items, lists[_i].list), lists[_i].items != NULL ? 0 : -EINVAL);
    gn_describe_list(joined, sizeof(joined), (const char *const *)items.text, items.count);
    if (lists[_i].items != NULL)
        ck_assert_str_eq(joined, lists[_i].items);
    gn_items_free(&items);
}
END_TEST

START_TEST(a_range_ends_where_no_pool_could_use_more)
{
    struct items items = {0};

    ck_assert_int_eq(gn_items_parse(&items, "0..999999999999,more"), 0);
    ck_assert_uint_eq(items.count, ITEMS_MAX + 1);
    ck_assert_str_eq(items.text[ITEMS_MAX], "65536");
    gn_items_free(&items);
}
END_TEST

static const struct {
    const char *list;
    int result;
    const char *items;   /* joined by commas; not compared if the list is refused */
    const char *example; /* the end of the message */
} typed[] = {
    {"0..3", 0, "0,1,2,3", ""},
    {"cuda:0..2,cpu", 0, "cuda:0,cuda:1,cuda:2,cpu", ""},
    {"5554..5559..2", 0, "5554,5556,5558", ""},
    {"db_10..06..2", 0, "db_10,db_08,db_06", ""},
    {"10.0.0.9..10", 0, "10.0.0.9,10.0.0.10", ""},
    {"7..7..2", 0, "7", ""},
    {"0-3,4-7", 0, "0-3,4-7", ""},
    {"[::1]:80,[::2]", 0, "[::1]:80,[::2]", ""},
    {"[::1]", 0, "[::1]", ""},
    {"../a,b/../c,..", 0, "../a,b/../c,..", ""},
    {"it's", 0, "it's", ""},
    {"0-3", 1, "0-3", " 0..3"},
    {"cuda:0\u20133", 1, "cuda:0\u20133", " cuda:0..3"},
    {"{0..3}", 1, "{0..3}", " 0..3"},
    {"[0-3]", 1, "[0-3]", " 0..3"},
    {"[0 1]", 1, "[0 1]", " 0,1"},
    {"a; b", 1, "a; b", " a,b"},
    {"x,0\uff0c1", 1, "x,0\uff0c1", " 0,1"},
    {"gpu0..gpu3", 1, "gpu0..gpu3", "0..10..2"},
    {"0 .. 3", 1, "0 .. 3", "0..10..2"},
    {"x,0...3", 1, "x,0...3", "0..10..2"},
    {"-1..3", 1, "-1..3", "0..10..2"},
    {"0.5..1", 1, "0.5..1", "0..10..2"},
    {"[0,1]", -EINVAL, NULL, " 0,1"},
    {" ('a', 'b')\n", -EINVAL, NULL, " a,b"},
    {"\u201ca\u201d,b", -EINVAL, NULL, " a,b"},
    {"0..3..0", -EINVAL, NULL, "0..10..2"},
    {"0..2..10", -EINVAL, NULL, "0..10..2"},
    {"a,,b", -EINVAL, NULL, "2,3"},
};

START_TEST(a_typed_list_works_or_is_explained)
{
    struct items items = {0};
    char message[ITEMS_MESSAGE_SIZE];
    char public_message[GETNAME_MESSAGE_SIZE];
    char joined[100];

    ck_assert_int_eq(gn_items_parse_typed(&items, typed[_i].list, message), typed[_i].result);
    ck_assert_int_eq(message[0] != '\0', typed[_i].result != 0);
    ck_assert_str_eq(strchr(message, '\0') - strlen(typed[_i].example), typed[_i].example);
    ck_assert_int_eq(getname_explain_values(typed[_i].list, public_message, sizeof(public_message)),
                     typed[_i].result);
    ck_assert_str_eq(public_message, message);
    gn_describe_list(joined, sizeof(joined), (const char *const *)items.text, items.count);
    if (typed[_i].result >= 0)
        ck_assert_str_eq(joined, typed[_i].items);
    gn_items_free(&items);
}
END_TEST

START_TEST(only_a_list_that_old_releases_would_misread_is_spelled_out)
{
    static const char *const forms[][2] = {{"a, 0..9", "a, 0..9"}, {"a, g0..4..2", "a,g0,g2,g4"}};
    struct items items = {0};
    char message[ITEMS_MESSAGE_SIZE];

    ck_assert_int_eq(gn_items_parse_typed(&items, forms[_i][0], message), 0);

    char *plain = gn_items_make_plain(&items, forms[_i][0]);

    ck_assert_str_eq(plain, forms[_i][1]);
    free(plain);
    gn_items_free(&items);
}
END_TEST

static const struct {
    const char *text;
    int64_t ms; /* -1 if it is refused */
} times[] = {
    {"0", 0},         {"30", 30000},     {".5", 500},         {"1e-9", 1},
    {"5ms", 5},       {"10min", 600000}, {"1h30m", 5400000},  {"1h 30 minutes", 5400000},
    {"1d", 86400000}, {"1.5h", 5400000}, {"1e99", INT64_MAX}, {"", -1},
    {"1h30", -1},     {"1 2", -1},       {"1M", -1},          {"-1", -1},
    {"1:30", -1},     {"1h-5m", -1},     {"inf", -1},         {"1month", -1},
};

START_TEST(times_are_read_as_people_write_them)
{
    int64_t ms = -1;

    ck_assert_int_eq(gn_duration_parse(times[_i].text, &ms), times[_i].ms >= 0);
    ck_assert_int_eq(ms, times[_i].ms);
}
END_TEST

void add_items_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_typed_list_works_or_is_explained, 0,
                        sizeof(typed) / sizeof(typed[0]));
    tcase_add_loop_test(tests, only_a_list_that_old_releases_would_misread_is_spelled_out, 0, 2);
    tcase_add_loop_test(tests, times_are_read_as_people_write_them, 0,
                        sizeof(times) / sizeof(times[0]));
    tcase_add_loop_test(tests, lists_are_read_as_people_write_them, 0,
                        sizeof(lists) / sizeof(lists[0]));
    tcase_add_test(tests, a_range_ends_where_no_pool_could_use_more);
}
