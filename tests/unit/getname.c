/* The calls on an open handle. */
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "unit.h"

START_TEST(the_lowest_free_name_is_next)
{
    struct getname *g[100];

    for (int name = 0; name < 100; name++)
        g[name] = unit_hold(name);
    /* Two of these lie behind hints. */
    ck_assert_int_eq(getname_release(g[99]), 0);
    ck_assert_int_eq(getname_release(g[40]), 0);
    getname_close(g[3]);
    unit_hold(3);
    unit_hold(40);
    unit_hold(99);
    unit_hold(100);
}
END_TEST

START_TEST(a_link_is_committed_only_for_a_name_in_it)
{
    const struct view *view = &unit_open(0)->core.segment.view;
    uint32_t links = view->header->committed;

    for (uint32_t name = 0; name < view->mapped; name++)
        unit_hold((int)name);
    ck_assert_uint_eq(view->header->committed, links);
    unit_hold((int)view->mapped);
    ck_assert_uint_eq(view->header->committed, links + 1);
}
END_TEST

START_TEST(walkers_follow_the_right_wires)
{
    static const int names[] = {0, 1, 2, 4, 5, 7, 10, 14};

    for (size_t i = 0; i < sizeof(names) / sizeof(names[0]); i++)
        ck_assert_int_eq(getname_acquire(unit_open(GETNAME_WALK)), names[i]);
}
END_TEST

START_TEST(misuse_is_an_error)
{
    struct getname *g = unit_hold(0);

    ck_assert_int_eq(getname_acquire(g), -EALREADY);
    ck_assert_int_eq(getname_acquire_below(g, 4, 0), -EALREADY);
    ck_assert_int_eq(getname_bind(g, 0), -EINVAL);
    ck_assert_int_eq(getname_release(g), 0);
    ck_assert_int_eq(getname_release(g), -ENOENT);
    ck_assert_int_eq(getname_bind(g, getpid()), -ENOENT);
    ck_assert_int_eq(getname_acquire_below(g, 0, 0), -EINVAL);
    ck_assert_int_eq(getname_acquire_below(g, 1, -2), -EINVAL);
    ck_assert_int_eq(getname_set_label(g, NULL), -EINVAL);
    ck_assert_int_eq(getname_acquire(NULL), -EINVAL);
    getname_close(NULL);
}
END_TEST

START_TEST(acquire_and_release_make_no_system_call)
{
    enum { UNAVAILABLE = 77 };

    for (int name = 0; name < 40; name++)
        unit_hold(name);

    pid_t pid = sandbox_fork();

    if (pid == 0) {
        struct getname *g = unit_open(0);
        /* Once beforehand, since a sanitizer's first sight of the code may make calls. */
        bool right = getname_acquire(g) == 40 && getname_release(g) == 0;

        if (prctl(PR_SET_SECCOMP, SECCOMP_MODE_STRICT) < 0)
            _exit(UNAVAILABLE);
        right = right && getname_acquire(g) == 40 && getname_release(g) == 0 &&
                getname_acquire_below(g, 64, -1) == 40 && getname_release(g) == 0;
        syscall(SYS_exit, !right);
    }

    int status = unit_reap(pid);

    if (status == UNAVAILABLE)
        skip("no strict seccomp here");
    ck_assert_int_eq(status, 0);
}
END_TEST

START_TEST(a_child_can_only_close_an_inherited_handle)
{
    struct getname *g = unit_hold(0);
    pid_t pid = sandbox_fork();

    if (pid == 0) {
        struct getname *own;

        must(getname_release(g) == -EBADF && getname_acquire(g) == -EBADF);
        must(getname_open(&own, NULL, 0) == 0 && getname_acquire(own) == 1);
        must(getname_acquire_below(g, 1, 0) == -EBADF && getname_set_label(g, "") == -EBADF);
        getname_close(g);
        must(getname_release(own) == 0);
        _exit(0);
    }
    ck_assert_int_eq(unit_reap(pid), 0);
    unit_hold(1);
    ck_assert_int_eq(getname_release(g), 0);
}
END_TEST

START_TEST(a_bound_name_lasts_as_long_as_the_process)
{
    pid_t pid = unit_sleeper();
    struct getname *g = unit_hold(0);

    ck_assert_int_eq(getname_bind(g, pid), 0);
    ck_assert_int_eq(getname_bind(g, pid), -EALREADY);
    getname_close(g);
    g = unit_hold(1);
    sandbox_kill(pid);
    ck_assert_int_eq(getname_bind(g, pid), -ESRCH);
    unit_hold(0);
}
END_TEST

START_TEST(a_bound_name_lasts_as_long_as_the_handle)
{
    pid_t pid = unit_sleeper();
    struct getname *g = unit_hold(0);

    ck_assert_int_eq(getname_bind(g, pid), 0);
    sandbox_kill(pid);
    unit_hold(1);
    ck_assert_int_eq(getname_release(g), 0);
    unit_hold(0);
}
END_TEST

START_TEST(a_job_lock_is_asked_for_at_each_binding)
{
    struct getname *g = unit_open(0);
    const int role = GETNAME_AS_JOB | GETNAME_WITH_JOB_LOCK;

    ck_assert_int_eq(getname_open_job_lock(g), -ENOENT);
    ck_assert_int_eq(getname_acquire(g), 0);
    ck_assert_int_eq(getname_bind_as(g, getpid(), role), -EINVAL);

    int lock = getname_open_job_lock(g);

    ck_assert_int_eq(fcntl(lock, F_GETFD), FD_CLOEXEC);
    ck_assert_int_eq(getname_bind_as(g, getpid(), role), 0);
    ck_assert_uint_ne(g->core.me.record->flags & FLAG_JOB_LOCK, 0);
    ck_assert_int_eq(getname_release(g), 0);
    ck_assert_int_eq(getname_acquire(g), 0);
    ck_assert_int_eq(getname_bind_as(g, getpid(), GETNAME_AS_JOB), 0);
    ck_assert_uint_eq(g->core.me.record->flags & FLAG_JOB_LOCK, 0);
}
END_TEST

START_TEST(release_ends_a_binding)
{
    struct getname *g = unit_hold(0);

    ck_assert_int_eq(getname_bind(g, getpid()), 0);
    ck_assert_int_eq(getname_release(g), 0);
    ck_assert_int_eq(getname_acquire(g), 0);
    getname_close(g);
    unit_hold(0);
}
END_TEST

START_TEST(unbind_takes_only_the_named_process_s_name)
{
    struct getname *g = unit_hold(0);

    ck_assert_int_eq(getname_bind(g, getpid()), 0);
    ck_assert_int_eq(getname_unbind(NULL, 0, 0, getpid()), -EBUSY);
    getname_close(g);
    ck_assert_int_eq(getname_unbind(NULL, 0, 0, getppid()), -ESRCH);
    ck_assert_int_eq(getname_unbind(NULL, 0, 0, getpid()), 0);
    ck_assert_int_eq(getname_unbind(NULL, 0, 0, getpid()), -ENOENT);
    unit_hold(0);
}
END_TEST

void add_getname_tests(TCase *tests)
{
    tcase_add_test(tests, the_lowest_free_name_is_next);
    tcase_add_test(tests, a_link_is_committed_only_for_a_name_in_it);
    tcase_add_test(tests, walkers_follow_the_right_wires);
    tcase_add_test(tests, misuse_is_an_error);
    tcase_add_test(tests, acquire_and_release_make_no_system_call);
    tcase_add_test(tests, a_child_can_only_close_an_inherited_handle);
    tcase_add_test(tests, a_bound_name_lasts_as_long_as_the_process);
    tcase_add_test(tests, a_bound_name_lasts_as_long_as_the_handle);
    tcase_add_test(tests, a_job_lock_is_asked_for_at_each_binding);
    tcase_add_test(tests, release_ends_a_binding);
    tcase_add_test(tests, unbind_takes_only_the_named_process_s_name);
}
