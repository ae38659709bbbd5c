/* Damage, before and after attaching. tests/fuzz goes further. */
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "unit.h"

enum { HEADER_OFFSET = 4259840 }; /* at the default capacity */

#define PREFACE(member) offsetof(struct preface, member)
#define HEADER(member) (HEADER_OFFSET + offsetof(struct header, member))

static void overwrite(uint64_t offset, uint32_t value)
{
    int fd = open(sandbox_path(NULL), O_WRONLY);

    ck_assert_int_eq(pwrite(fd, &value, sizeof(value), (off_t)offset), sizeof(value));
    close(fd);
}

static const struct {
    size_t offset;
    uint32_t value;
    int error;
} damages[] = {
    {PREFACE(format.magic), 0, -EPROTO},
    {PREFACE(format.version), 2, -EPROTONOSUPPORT},
    {PREFACE(format.version), 0, -EUCLEAN},
    {PREFACE(format.capacity), 100, -EUCLEAN},
    {PREFACE(format.capacity), UINT32_MAX, -EUCLEAN},
    {PREFACE(format.links), 1000, -EUCLEAN},
    {PREFACE(format.stages), UINT32_MAX, -EUCLEAN},
    {PREFACE(format.link_stages[2]), 0, -EUCLEAN},
    {HEADER(state), 1, -EUCLEAN},
    {HEADER(ceiling), UINT32_MAX, -EUCLEAN},
    {HEADER(window), 0, -EUCLEAN},
    {HEADER(window), UINT32_MAX, -EUCLEAN},
    {HEADER(committed), 0, -EUCLEAN},
    {HEADER(committed), 12, -EUCLEAN},
    {HEADER(committed), 1000, -EUCLEAN},
};

START_TEST(a_bad_header_is_refused_by_newcomers_and_noticed_by_users)
{
    struct getname *user = unit_open(0);
    struct getname *g;

    unit_hold(0);
    overwrite(damages[_i].offset, damages[_i].value);
    ck_assert_int_eq(getname_open(&g, NULL, 0), damages[_i].error);
    ck_assert_int_eq(getname_acquire_below(user, 1, -1), -EUCLEAN);
    getname_close(user);
}
END_TEST

START_TEST(a_changed_stage_is_caught_by_the_checksum)
{
    struct getname *g;

    unit_open(0);
    overwrite(PREFACE(stage[40].side), 3);
    ck_assert_int_eq(getname_open(&g, NULL, 0), -EUCLEAN);
}
END_TEST

START_TEST(a_record_that_points_off_the_chain_is_damage)
{
    struct getname *g;

    getname_close(unit_open(0));
    overwrite(HEADER_OFFSET - record_depth(0), UINT32_MAX);
    ck_assert_int_eq(getname_open(&g, NULL, 0), -EUCLEAN);
}
END_TEST

START_TEST(a_holder_whose_record_was_wiped_leaves_the_door_alone)
{
    struct getname *g = unit_hold(0);

    g->core.me.record->state = 0;
    ck_assert_int_eq(getname_release(g), -EUCLEAN);
    ck_assert(!gn_splitter_open(&g->core.segment.view, 0));
}
END_TEST

START_TEST(a_truncated_segment_is_refused_and_can_be_closed)
{
    static const off_t lengths[] = {HEADER_OFFSET + 1024, HEADER_OFFSET + 8, 20000, 130, 12};
    struct getname *holder = unit_hold(0);
    struct getname *g;

    ck_assert_int_eq(truncate(sandbox_path(NULL), lengths[_i]), 0);
    ck_assert_int_eq(getname_open(&g, NULL, 0), -EUCLEAN);
    getname_close(holder);
}
END_TEST

/* As docs/guarantees.md says: the fast path makes no system call, so it cannot look first. */
START_TEST(truncation_under_a_live_handle_is_sigbus)
{
    struct getname *g = unit_open(0);

    signal(SIGBUS, SIG_DFL);
    ck_assert_int_eq(truncate(sandbox_path(NULL), 0), 0);
    getname_acquire(g);
}
END_TEST

START_TEST(running_off_the_chain_is_a_clean_error)
{
    unit_create((struct pool_settings){.capacity = 2});

    struct getname *g = unit_open(0);
    const struct view *view = &g->core.segment.view;

    memset(view->splitters, 0xff, (size_t)splitters_size(view->mapped));
    ck_assert_int_eq(getname_acquire(g), -EAGAIN);
    /* Nobody is inside those splitters. A call with a max sweeps, and so reopens them. */
    ck_assert_int_eq(getname_acquire_below(g, 1, 0), 0);
}
END_TEST

void add_segment_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_bad_header_is_refused_by_newcomers_and_noticed_by_users, 0,
                        sizeof(damages) / sizeof(damages[0]));
    tcase_add_test(tests, a_changed_stage_is_caught_by_the_checksum);
    tcase_add_test(tests, a_record_that_points_off_the_chain_is_damage);
    tcase_add_test(tests, a_holder_whose_record_was_wiped_leaves_the_door_alone);
    tcase_add_loop_test(tests, a_truncated_segment_is_refused_and_can_be_closed, 0, 5);
    tcase_add_test_raise_signal(tests, truncation_under_a_live_handle_is_sigbus, SIGBUS);
    tcase_add_test(tests, running_off_the_chain_is_a_clean_error);
}
