/* Finding a record, and threads that churn names. This is the suite for ThreadSanitizer. */
#include <pthread.h>

#include "unit.h"

enum { THREADS = 4, ROUNDS = 20000, MAX = 2, NAMES = 8192 };

/* Plain memory, which only the name guards: a holder must see all that the last one wrote. */
static long uses[NAMES];
static bool limited;

static void *churn(void *handle)
{
    for (int round = 0; round < ROUNDS; round++) {
        int name = limited ? getname_acquire_below(handle, MAX, -1) : getname_acquire(handle);

        must(name >= 0 && name < (limited ? MAX : NAMES));
        uses[name]++;
        must(getname_release(handle) == 0);
    }
    return NULL;
}

START_TEST(a_name_guards_plain_memory)
{
    struct getname *first = unit_open(0);
    struct segment *segment = &first->core.segment;
    pthread_t threads[THREADS];
    long total = 0;

    limited = _i;
    ck_assert_int_eq(gn_segment_reach(segment, NAMES), 0);
    for (int i = 0; i < THREADS; i++) {
        struct getname *g = unit_open(0);

        /* A sanitizer goes by addresses, and must see the threads meet in one mapping. */
        g->core.segment.view = segment->view;
        g->core.me.record = gn_view_record(&segment->view, g->core.me.index);
        ck_assert_int_eq(pthread_create(&threads[i], NULL, churn, g), 0);
    }
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
    for (int name = 0; name < NAMES; name++)
        total += uses[name];
    ck_assert_int_eq(total, (long)THREADS * ROUNDS);
}
END_TEST

static void *open_and_hold(void *name)
{
    *(int *)name = getname_acquire(unit_open(0));
    return NULL;
}

START_TEST(threads_open_a_handle_each_and_their_names_outlive_them)
{
    pthread_t threads[THREADS];
    int names[THREADS];

    for (int i = 0; i < THREADS; i++)
        ck_assert_int_eq(pthread_create(&threads[i], NULL, open_and_hold, &names[i]), 0);
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);

    int later = getname_acquire(unit_open(0));

    for (int i = 0; i < THREADS; i++) {
        ck_assert_int_ge(names[i], 0);
        ck_assert_int_ne(names[i], later);
        for (int j = 0; j < i; j++)
            ck_assert_int_ne(names[i], names[j]);
    }
}
END_TEST

START_TEST(the_last_vacant_record_is_found_on_whatever_page)
{
    enum { MAXACITY = 200 }; /* three pages of records, and part of a fourth */
    struct getname *handles[MAXACITY];

    unit_create((struct pool_settings){.capacity = MAXACITY, .wiring = WIRING_TIGHT});
    for (int i = 0; i < MAXACITY; i++)
        handles[i] = unit_open(0);
    for (int i = 0; i < MAXACITY; i++) {
        uint32_t index = handles[i]->core.me.index;

        getname_close(handles[i]);
        ck_assert_uint_eq(unit_open(0)->core.me.index, index);
    }
}
END_TEST

/* Three callers in the order of their records, the first two caught in mid-search. */
START_TEST(a_seeker_leaves_a_door_to_each_seeker_before_it_until_that_one_is_swept)
{
    struct handle *p[3];

    for (int i = 0; i < 3; i++) {
        struct handle *newcomer = &unit_open(0)->core;
        int at = i;

        for (; at > 0 && p[at - 1]->me.index > newcomer->me.index; at--)
            p[at] = p[at - 1];
        p[at] = newcomer;
    }
    for (int i = 0; i < 2; i++)
        p[i]->me.record->flags = gn_probe_mark(p[i]->me.generation);
    ck_assert_int_eq(gn_handle_seek(p[2]), 2);
    ck_assert_uint_eq(p[2]->me.record->flags, 0);
    gn_handle_release(p[2], 2);

    /* A sweeper leaves the mark where it is, and so does the next handle, if it is of 1.0. */
    gn_handle_vacate(p[0]);
    ck_assert_int_eq(gn_handle_seek(p[2]), 1);
    gn_handle_release(p[2], 1);
    p[1]->me.generation++;
    gn_record_set_state(p[1]->me, 0, PHASE_AWAY);
    ck_assert_int_eq(gn_handle_seek(p[2]), 0);
}
END_TEST

void add_handle_tests(TCase *tests)
{
    tcase_add_test(tests, the_last_vacant_record_is_found_on_whatever_page);
    tcase_add_test(tests, a_seeker_leaves_a_door_to_each_seeker_before_it_until_that_one_is_swept);
    tcase_add_loop_test(tests, a_name_guards_plain_memory, 0, 2);
    tcase_add_test(tests, threads_open_a_handle_each_and_their_names_outlive_them);
}
