#include "unit.h"

static uint64_t size(enum wiring wiring, uint32_t n)
{
    return gn_wiring_link(wiring, n, NULL).splitters;
}

START_TEST(links_have_the_known_sizes)
{
    ck_assert_uint_eq(size(WIRING_PAPER, 9), 117);
    ck_assert_uint_eq(size(WIRING_PAPER, 64), 2112);
    ck_assert_uint_eq(size(WIRING_PAPER, 1024), 132096);
    ck_assert_uint_eq(size(WIRING_PAPER, 4096), 1052672);
    ck_assert_uint_eq(size(WIRING_GRID, 64), 2080);
    ck_assert_uint_eq(size(WIRING_GRID, 1024), 524800);
    ck_assert_uint_eq(size(WIRING_GRID, 4096), 8390656);
    ck_assert_uint_le(size(WIRING_TIGHT, 64), 1117);
    ck_assert_uint_le(size(WIRING_TIGHT, 1024), 77450);
    ck_assert_uint_le(size(WIRING_TIGHT, 4096), 629458);
    ck_assert_uint_eq(gn_wiring_link(WIRING_GRID, 1024, NULL).depth, 1024);
    ck_assert_uint_eq(gn_wiring_link(WIRING_PAPER, 1024, NULL).depth, 2240);
    ck_assert_uint_le(gn_wiring_link(WIRING_TIGHT, 1024, NULL).depth, 1574);
}
END_TEST

START_TEST(bounds_add_up_the_links)
{
    ck_assert_uint_eq(gn_wiring_bound(WIRING_GRID, 1), 1);
    ck_assert_uint_eq(gn_wiring_bound(WIRING_GRID, 4), 1 + 3 + 10);
    ck_assert_uint_eq(gn_wiring_bound(WIRING_GRID, 5), 1 + 3 + 10 + 36);
}
END_TEST

START_TEST(every_link_promises_to_stop_everybody)
{
    static struct stage table[STAGES_MAX];

    for (uint32_t n = 1; n <= 2 * CAPACITY_MAX; n = n < 2048 ? n + 1 : 2 * n) {
        struct link_size link = gn_wiring_link((enum wiring)_i, n, table);
        uint32_t left = n;

        for (uint32_t i = 0; i < link.stages; i++)
            left -= gn_stage_stops(table[i], left);
        ck_assert_uint_eq(left, 0);
    }
}
END_TEST

START_TEST(the_largest_chain_fits_the_format)
{
    uint32_t k = 2 * gn_wiring_capacity((enum wiring)_i);
    struct chain chain;

    ck_assert_int_eq(gn_wiring_chain((enum wiring)_i, k + 1, &chain), -EINVAL);
    ck_assert_int_eq(gn_wiring_chain((enum wiring)_i, k, &chain), 0);
    ck_assert_uint_le(gn_chain_stages(&chain), STAGES_MAX);
    ck_assert(gn_chain_measure(&chain));
    ck_assert_uint_eq(gn_chain_size(&chain), gn_wiring_bound((enum wiring)_i, k));
    gn_chain_free(&chain);
}
END_TEST

void add_wiring_tests(TCase *tests)
{
    tcase_add_test(tests, links_have_the_known_sizes);
    tcase_add_test(tests, bounds_add_up_the_links);
    tcase_add_loop_test(tests, every_link_promises_to_stop_everybody, 0, WIRINGS);
    tcase_add_loop_test(tests, the_largest_chain_fits_the_format, 0, WIRINGS);
}
