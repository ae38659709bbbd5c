/* Pins format version 1. If this fails, released pools would no longer open. */
#include <string.h>

#include "unit.h"

#define AT(type, member, offset) ck_assert_uint_eq(offsetof(struct type, member), offset)

START_TEST(the_header_stays)
{
    AT(format, version, 8);
    AT(format, checksum, 12);
    AT(format, capacity, 16);
    AT(format, wiring, 20);
    AT(format, links, 24);
    AT(format, stages, 28);
    AT(format, link_stages, 32);
    AT(preface, stage, 128);
    AT(header, state, 0);
    AT(header, ceiling, 4);
    AT(header, window, 8);
    AT(header, committed, 12);
    AT(header, tickets, 16);
    AT(header, quiet, 24);
    AT(header, pool_values, 32);
    AT(header, mixed, 36);
    AT(header, order, 40);
    AT(header, low_priority, 44);
    AT(header, notified_at, 64);
    AT(header, periodic_sweeps, 68);
    AT(header, sweep_cursor, 72);
    AT(header, periodic_sweep_at, 76);
    AT(header, openings, 80);
    AT(header, sweep_at, 88);
    AT(header, hints, 128);
    AT(stage, tree, 4);
}
END_TEST

START_TEST(records_cards_and_splitters_stay)
{
    AT(record, stamps, 8);
    AT(record, ticket, 16);
    AT(record, max, 24);
    AT(record, woken_at, 28);
    AT(record, pid_ns, 32);
    AT(record, pid, 40);
    AT(record, bound, 44);
    AT(record, flags, 48);
    AT(record, item, 56);
    AT(record_info, uid, 8);
    AT(record_info, binding, 12);
    AT(record_info, standing, 12);
    AT(record_info, user, 40);
    AT(record_info, time_ns, 16);
    AT(record_info, start, 24);
    AT(record_info, inode, 32);
    AT(record_info, host_pid, 40);
    AT(record_info, want, 16);
    AT(record_info, text_length, 44);
    AT(record_info, text, 48);
    AT(record_info, label, 64);
    AT(splitter, last, 8);
}
END_TEST

START_TEST(the_parts_stay_where_they_are)
{
    ck_assert_uint_eq(sizeof(struct preface), 19584);
    ck_assert_uint_eq(header_offset(1), 65536);
    ck_assert_uint_eq(header_offset(128), 65536);
    ck_assert_uint_eq(header_offset(129), 131072);
    ck_assert_uint_eq(header_offset(16384), 4259840);
    ck_assert_uint_eq(gn_format_length(16384, 17), 4259840 + 1024 + 512);
    ck_assert_uint_eq(record_depth(0), 4096);
    ck_assert_uint_eq(info_depth(0), 3072);
    ck_assert_uint_eq(record_depth(17), 8128);
    ck_assert_uint_eq(info_depth(17), 6976);
    ck_assert_uint_eq(record_depth(1000), 230912);
    ck_assert_uint_eq(info_depth(1000), 135680);
}
END_TEST

/* Takes the cache lines that begin `depth` bytes below the header, none of which may be taken. */
static bool take_lines(bool *taken, size_t depth, size_t size)
{
    for (size_t line = (depth - size) / 64; line < depth / 64; line++) {
        if (taken[line])
            return false;
        taken[line] = true;
    }
    return true;
}

START_TEST(records_and_cards_lie_apart_and_within_their_tier)
{
    static bool taken[CAPACITY_MAX * 4];
    uint32_t i = 0;

    while (i < CAPACITY_MAX && record_depth(i) <= tier_depth(i) && info_depth(i) <= tier_depth(i) &&
           tier_depth(i) + sizeof(struct preface) <= header_offset(i + 1) &&
           take_lines(taken, record_depth(i), sizeof(struct record)) &&
           take_lines(taken, info_depth(i), sizeof(struct record_info)))
        i++;
    ck_assert_uint_eq(i, CAPACITY_MAX);
    ck_assert_ptr_null(memchr(taken, false, sizeof(taken)));
}
END_TEST

START_TEST(encodings_stay)
{
    struct record record = {.stamps = 2};

    ck_assert_uint_eq(state_make(7, 5, PHASE_HOLDING), 0x700000017);
    ck_assert_uint_eq(state_make(1, 0, PHASE_INSIDE), 0x100000002);
    ck_assert_uint_eq(gn_splitter_stamp((struct record_ref){&record, 4, 1}), 0x60005);
    ck_assert_uint_eq(splitter_slot(1), 4);
    ck_assert_uint_eq(splitter_slot(38), 41);
    ck_assert_int_eq(HINT_GROUP, 16);
    ck_assert_int_eq(DAEMON_LOCK_BYTE, 65536);
    ck_assert_int_eq(BINDING_COMMAND * 100 + BINDING_CALLER * 10 + BINDING_OTHER, 123);
    ck_assert_int_eq(WIRING_PAPER * 10 + WIRING_GRID, 12);
}
END_TEST

void add_layout_tests(TCase *tests)
{
    tcase_add_test(tests, the_header_stays);
    tcase_add_test(tests, records_cards_and_splitters_stay);
    tcase_add_test(tests, the_parts_stay_where_they_are);
    tcase_add_test(tests, records_and_cards_lie_apart_and_within_their_tier);
    tcase_add_test(tests, encodings_stay);
}
