/* The paper's lemmas and theorem, against an exhaustive adversary. */
#include <stdlib.h>

#include "adversary.h"
#include "unit.h"

START_TEST(a_grid_stops_as_many_as_its_side_and_no_more)
{
    int most[ADVERSARY_ENTRANTS + 1];

    adversary_play((struct stage){.side = (uint32_t)_i}, _i + 1, most);
    for (int n = 0; n <= _i; n++)
        ck_assert_int_eq(most[n], 0);
    ck_assert_int_gt(most[_i + 1], 0);
}
END_TEST

/* Both wires of the one grid splitter feed the tree, so it can be sent everybody. */
START_TEST(a_tree_stops_one_of_as_many_as_its_size)
{
    int most[ADVERSARY_ENTRANTS + 1];

    adversary_play((struct stage){.side = 1, .tree = (uint32_t)_i}, _i + 1, most);
    for (int n = 1; n <= _i; n++)
        ck_assert_int_lt(most[n], n);
    /* One more can overload the tree, which is why gn_stage_stops() counts those. */
    ck_assert_int_eq(most[_i + 1], _i + 1);
}
END_TEST

START_TEST(a_stage_stops_as_many_as_it_promises)
{
    for (uint32_t tree = 1; tree <= 4; tree++) {
        struct stage stage = {(uint32_t)_i, tree};
        int most[ADVERSARY_ENTRANTS + 1];

        adversary_play(stage, ADVERSARY_ENTRANTS, most);
        for (int n = 0; n <= ADVERSARY_ENTRANTS; n++)
            ck_assert_int_ge(n - most[n], (int)gn_stage_stops(stage, (uint32_t)n));
    }
}
END_TEST

START_TEST(a_link_stops_everybody)
{
    for (int n = 1; n <= 9; n++) {
        struct stage table[9];
        struct link_size link = gn_wiring_link((enum wiring)_i, (uint32_t)n, table);
        int left = n;

        for (uint32_t i = 0; i < link.stages; i++) {
            int most[ADVERSARY_ENTRANTS + 1];
            int entrants = left;

            adversary_play(table[i], entrants, most);
            left = 0;
            for (int fewer = 0; fewer <= entrants; fewer++)
                left = most[fewer] > left ? most[fewer] : left;
        }
        ck_assert_int_eq(left, 0);
    }
}
END_TEST

START_TEST(routes_reach_every_splitter_of_a_chain_and_no_other)
{
    struct chain chain;

    ck_assert_int_eq(gn_wiring_chain((enum wiring)_i, 64, &chain), 0);

    uint32_t size = gn_chain_size(&chain);
    struct route *routes = calloc(size, sizeof(*routes));

    for (uint32_t s = 0; s < size; s++) {
        ck_assert_uint_eq(gn_route_splitter(chain.stage, &routes[s]), s);
        for (enum outcome wire = RIGHT; wire <= DOWN; wire++) {
            struct route next = routes[s];

            gn_route_follow(chain.stage, &next, wire);
            if (next.stage == gn_chain_stages(&chain))
                continue;
            ck_assert_uint_lt(gn_route_splitter(chain.stage, &next), size);
            routes[gn_route_splitter(chain.stage, &next)] = next;
        }
    }
    free(routes);
    gn_chain_free(&chain);
}
END_TEST

void add_network_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_grid_stops_as_many_as_its_side_and_no_more, 1, 8);
    tcase_add_loop_test(tests, a_tree_stops_one_of_as_many_as_its_size, 1, 10);
    tcase_add_loop_test(tests, a_stage_stops_as_many_as_it_promises, 1, 7);
    tcase_add_loop_test(tests, a_link_stops_everybody, 0, WIRINGS);
    tcase_add_loop_test(tests, routes_reach_every_splitter_of_a_chain_and_no_other, 0, WIRINGS);
}
