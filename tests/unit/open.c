/* Opening and closing: names of pools, creation, capacity, descriptors, removal. */
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "admin/remove.h"
#include "crowd.h"
#include "unit.h"

static int open_error(const char *pool, unsigned flags)
{
    struct getname *g;
    int error = getname_open(&g, pool, flags);

    ck_assert((g == NULL) == (error < 0));
    getname_close(g);
    return error;
}

START_TEST(bad_names_and_flags_are_refused)
{
    char name[WORD_MAX + 2] = {0};

    ck_assert_int_eq(open_error("", 0), -EINVAL);
    ck_assert_int_eq(open_error("a.b", 0), -EINVAL);
    ck_assert_int_eq(open_error("../x", 0), -EINVAL);
    ck_assert_int_eq(open_error(NULL, 0x100), -EINVAL);
    ck_assert_int_eq(open_error(memset(name, 'x', WORD_MAX), 0), 0);
    ck_assert_int_eq(open_error(memset(name, 'x', WORD_MAX + 1), 0), -EINVAL);
    setenv("GETNAME_SCOPE", "a/b", 1);
    ck_assert_int_eq(open_error(NULL, 0), -EINVAL);
}
END_TEST

START_TEST(a_small_pool_is_small_whatever_its_capacity)
{
    unit_create((struct pool_settings){.capacity = gn_wiring_capacity((enum wiring)_i),
                                       .wiring = (uint32_t)_i});
    for (int name = 0; name < 64; name++)
        unit_hold(name);
    ck_assert_int_lt(unit_pool_memory(), 256LL * 1024);
}
END_TEST

START_TEST(capacity_counts_only_the_living)
{
    unit_create((struct pool_settings){.capacity = 3});
    unit_hold(0);
    unit_open(0);

    pid_t holder = unit_holder(1);

    ck_assert_int_eq(open_error(NULL, 0), -EAGAIN);
    sandbox_kill(holder);
    unit_hold(1);
}
END_TEST

static int take_any(void)
{
    struct getname *g;
    int error = getname_open(&g, NULL, 0);

    return error < 0 ? error : getname_acquire(g);
}

static int ascending(const void *a, const void *b)
{
    return *(const int *)a - *(const int *)b;
}

static void expect_distinct_names(int count)
{
    struct crowd crowd = {0};

    crowd_grow(&crowd, count, take_any, ALL_AT_ONCE);
    ck_assert_uint_lt((unsigned)crowd_highest(&crowd),
                      gn_wiring_bound(WIRING_TIGHT, 2 * (uint32_t)count));
    qsort(crowd.results, (size_t)count, sizeof(int), ascending);
    for (int i = 1; i < count; i++)
        ck_assert_int_lt(crowd.results[i - 1], crowd.results[i]);
    crowd_kill(&crowd);
}

START_TEST(a_hundred_creators_make_one_pool)
{
    expect_distinct_names(100);
}
END_TEST

START_TEST(ten_thousand_hold_names_at_once)
{
    struct rlimit processes;

    if (getenv("GETNAME_TEST_LONG") == NULL)
        skip("10,000 processes are for scripts/test-long");
    if (getrlimit(RLIMIT_NPROC, &processes) == 0 && processes.rlim_cur < 12000)
        skip("the limit on processes is below 12,000");
    expect_distinct_names(10000);
    ck_assert_int_lt(unit_pool_memory(), 8LL << 20);
}
END_TEST

START_TEST(closing_every_descriptor_keeps_the_name)
{
    struct getname *g = unit_hold(0);

    close(g->pool.fd);
    close(g->pool.dir_fd);
    unit_hold(1);
}
END_TEST

START_TEST(a_reused_descriptor_is_not_taken_for_the_pool)
{
    struct getname *g = unit_open(0);

    unit_hold(0);
    ck_assert_int_ge(dup2(open("/dev/zero", O_RDWR), g->pool.fd), 0);
    ck_assert_int_eq(getname_acquire_below(g, 1, 0), -EUCLEAN);
}
END_TEST

START_TEST(closing_leaves_reused_descriptors_open)
{
    struct getname *g = unit_hold(0);
    int file = dup2(open("/dev/zero", O_RDWR), g->pool.fd);
    int directory = dup2(open("/", O_RDONLY), g->pool.dir_fd);

    getname_close(g);
    ck_assert_int_eq(close(file), 0);
    ck_assert_int_eq(close(directory), 0);
    unit_hold(0);
}
END_TEST

START_TEST(a_child_can_close_the_descriptors_and_leave_the_name_held)
{
    struct getname *g = unit_hold(0);
    struct pool pool = g->pool;
    pid_t child = fork();

    if (child == 0) {
        getname_close_inherited(g);
        _exit(close(pool.fd) == 0 || close(pool.dir_fd) == 0);
    }
    ck_assert_int_eq(unit_reap(child), 0);
    unit_hold(1);
}
END_TEST

START_TEST(the_pool_is_never_standard_input)
{
    close(STDIN_FILENO);
    unit_hold(0);
    ck_assert_int_eq(fcntl(STDIN_FILENO, F_GETFD), -1);
}
END_TEST

START_TEST(a_file_size_limit_is_an_error_and_no_signal)
{
    struct rlimit limit = {1 << 20, 1 << 20};

    ck_assert_int_eq(setrlimit(RLIMIT_FSIZE, &limit), 0);
    ck_assert_int_eq(open_error(NULL, 0), -EFBIG);
}
END_TEST

START_TEST(a_segment_removed_in_use_has_no_successor_until_it_is_left)
{
    struct getname *g = unit_hold(0);

    ck_assert_int_eq(unlink(sandbox_path(NULL)), 0);
    ck_assert_int_eq(open_error(NULL, 0), -EIDRM);
    ck_assert_int_eq(open_error("another", 0), 0);
    getname_close(g);
    unit_hold(0);
}
END_TEST

/* As if its creator had looked for guards, and then been held up until after the removal. */
START_TEST(a_successor_that_slips_in_gives_no_name_either)
{
    struct getname *g = unit_hold(0);

    ck_assert_int_eq(unlink(sandbox_path(NULL)), 0);

    int fd = open(sandbox_path(NULL), O_CREAT | O_EXCL | O_RDWR, 0600);

    ck_assert_int_eq(gn_format_write(fd, &(struct pool_settings){.capacity = 8}), 0);
    ck_assert_int_eq(open_error(NULL, 0), -EIDRM);
    getname_close(g);
    unit_hold(0);
}
END_TEST

START_TEST(remove_never_takes_a_pool_from_under_a_user)
{
    struct address address = sandbox_address(NULL);
    _Atomic int *removals = sandbox_share(sizeof(*removals));
    pid_t remover = sandbox_fork();

    if (remover == 0) {
        for (;;)
            *removals += gn_remove(&address) == 0;
    }
    /* Only an open that succeeds counts, and every fourth must be followed by a removal. */
    for (int opens = 0; opens < 200;) {
        struct getname *g;
        int before = *removals;
        int error = getname_open(&g, NULL, 0);

        if (error == -EBUSY)
            continue;
        ck_assert_int_eq(error, 0);
        ck_assert(gn_pool_linked(&g->pool));
        getname_close(g);
        for (opens++; opens % 4 == 0 && *removals == before;)
            usleep(100);
    }
    sandbox_kill(remover);
}
END_TEST

void add_open_tests(TCase *tests)
{
    tcase_add_test(tests, bad_names_and_flags_are_refused);
    tcase_add_loop_test(tests, a_small_pool_is_small_whatever_its_capacity, 0, WIRINGS);
    tcase_add_test(tests, capacity_counts_only_the_living);
    tcase_add_test(tests, a_hundred_creators_make_one_pool);
    tcase_add_test(tests, ten_thousand_hold_names_at_once);
    tcase_add_test(tests, closing_every_descriptor_keeps_the_name);
    tcase_add_test(tests, a_reused_descriptor_is_not_taken_for_the_pool);
    tcase_add_test(tests, closing_leaves_reused_descriptors_open);
    tcase_add_test(tests, a_child_can_close_the_descriptors_and_leave_the_name_held);
    tcase_add_test(tests, the_pool_is_never_standard_input);
    tcase_add_test(tests, a_file_size_limit_is_an_error_and_no_signal);
    tcase_add_test(tests, a_segment_removed_in_use_has_no_successor_until_it_is_left);
    tcase_add_test(tests, a_successor_that_slips_in_gives_no_name_either);
    tcase_add_test(tests, remove_never_takes_a_pool_from_under_a_user);
}
