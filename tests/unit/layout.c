/* Pins format version 1. If this fails, released pools would no longer open. */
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
    AT(header, seal, 128);
    AT(header, ceiling, 132);
    AT(header, window, 136);
    AT(header, committed, 140);
    AT(header, tickets, 144);
    AT(header, quiet, 152);
    AT(header, rung, 192);
    AT(header, patrols, 196);
    AT(header, sweep_cursor, 200);
    AT(header, hints, 256);
    AT(header, stage, 1024);
    AT(stage, tree, 4);
}
END_TEST

START_TEST(records_cards_and_splitters_stay)
{
    AT(record, stamps, 8);
    AT(record, ticket, 16);
    AT(record, cap, 24);
    AT(record, called, 28);
    AT(record, pid_ns, 32);
    AT(record, pid, 40);
    AT(record, bound, 44);
    AT(card, uid, 8);
    AT(card, binding, 12);
    AT(card, time_ns, 16);
    AT(card, start, 24);
    AT(card, inode, 32);
    AT(card, host_pid, 40);
    AT(card, label, 64);
    AT(splitter, last, 8);
    ck_assert_uint_eq(cards_offset(16384), 1069056);
    ck_assert_uint_eq(splitters_offset(16384), 4259840);
}
END_TEST

START_TEST(encodings_stay)
{
    struct record record = {.stamps = 2};

    ck_assert_uint_eq(place_make(7, 5, PLACE_HOLDING), 0x700000017);
    ck_assert_uint_eq(place_make(1, 0, PLACE_INSIDE), 0x100000002);
    ck_assert_uint_eq(gn_splitter_stamp((struct tenant){&record, 4, 1}), 0x60005);
    ck_assert_uint_eq(splitter_slot(1), 4);
    ck_assert_uint_eq(splitter_slot(38), 41);
    ck_assert_int_eq(HINT_BLOCK, 16);
    ck_assert_int_eq(DAEMON_LOCK_BYTE, 65536);
    ck_assert_int_eq(BINDING_COMMAND * 100 + BINDING_CALLER * 10 + BINDING_OTHER, 123);
    ck_assert_int_eq(WIRING_PAPER * 10 + WIRING_GRID, 12);
}
END_TEST

void add_layout_tests(TCase *tests)
{
    tcase_add_test(tests, the_header_stays);
    tcase_add_test(tests, records_cards_and_splitters_stay);
    tcase_add_test(tests, encodings_stay);
}
