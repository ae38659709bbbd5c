#include <errno.h>
#include <string.h>

#include "unit.h"
#include "wording.h"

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
    gn_wording_list(joined, sizeof(joined), (const char *const *)items.text, items.count);
    if (lists[_i].items != NULL)
        ck_assert_str_eq(joined, lists[_i].items);
    gn_items_free(&items);
}
END_TEST

START_TEST(a_range_ends_where_no_pool_could_use_more)
{
    struct items items = {0};

    ck_assert_int_eq(gn_items_parse(&items, "0..999999999999,more"), 0);
    ck_assert_uint_eq(items.count, ITEMS_MAX);
    ck_assert_str_eq(items.text[ITEMS_MAX - 1], "65535");
    gn_items_free(&items);
}
END_TEST

void add_items_tests(TCase *tests)
{
    tcase_add_loop_test(tests, lists_are_read_as_people_write_them, 0,
                        sizeof(lists) / sizeof(lists[0]));
    tcase_add_test(tests, a_range_ends_where_no_pool_could_use_more);
}
