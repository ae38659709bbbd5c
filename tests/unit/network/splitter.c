/* One splitter, a step at a time. tests/sched checks its three properties under every schedule. */
#include "unit.h"

static struct {
    struct record records[FIRST_TIER];
    struct record_info info[FIRST_TIER];
    struct header header;
} pool = {.header.window = 3};
static struct splitter splitter;
static const struct view view = {&pool.header, &splitter, 3, 1};
static const struct visit first = {&view, {&pool.records[0], 0, 1}, &splitter, 0};
static const struct visit second = {&view, {&pool.records[1], 1, 1}, &splitter, 0};
static bool left_open;

START_TEST(one_alone_stops_and_later_ones_go_right)
{
    ck_assert_int_eq(gn_splitter_enter(first, &left_open), STOP);
    ck_assert_int_eq(gn_splitter_enter(second, &left_open), RIGHT);
    ck_assert_uint_eq(pool.records[1].state, 0);
    gn_splitter_release(first, &left_open);
    ck_assert_int_eq(gn_splitter_enter(second, &left_open), STOP);
}
END_TEST

START_TEST(stamps_never_repeat)
{
    ck_assert_int_eq(gn_splitter_enter(first, &left_open), STOP);

    uint64_t stamp = splitter.door;

    gn_splitter_release(first, &left_open);
    ck_assert_int_eq(gn_splitter_enter(first, &left_open), STOP);
    ck_assert_uint_ne(splitter.door, stamp);
    ck_assert_uint_ne(gn_splitter_stamp(second.me), stamp);
}
END_TEST

START_TEST(tidy_opens_only_a_door_that_nobody_is_behind)
{
    ck_assert_int_eq(gn_splitter_enter(first, &left_open), STOP);
    /* Neither the closer nor the last to enter, so only the scan can find it. */
    pool.records[2].state = state_make(1, 0, PHASE_INSIDE);
    gn_splitter_leave(first, &left_open);
    ck_assert(!left_open && !gn_splitter_open(&view, 0));
    pool.records[2].state = state_make(1, 0, PHASE_AWAY);
    ck_assert(gn_splitter_tidy(&view, 0) && gn_splitter_open(&view, 0));
}
END_TEST

void add_splitter_tests(TCase *tests)
{
    tcase_add_test(tests, one_alone_stops_and_later_ones_go_right);
    tcase_add_test(tests, stamps_never_repeat);
    tcase_add_test(tests, tidy_opens_only_a_door_that_nobody_is_behind);
}
