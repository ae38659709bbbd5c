/* The first waiter's watch on the holders. How soon it acts is for `make bench` to say. */
#include <dirent.h>
#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>

#include "os/pidfd.h"
#include "os/procfs.h"
#include "os/wait.h"
#include "pool/notify.h"
#include "unit.h"

static bool no_threads;

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names. */
bool __real_gn_thread_start(struct thread *thread, void (*run)(void *context), void *context);

bool __wrap_gn_thread_start(struct thread *thread, void (*run)(void *context), void *context)
{
    return !no_threads && __real_gn_thread_start(thread, run, context);
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

static int count_files(const char *path)
{
    DIR *directory = opendir(path);
    int count = 0;

    ck_assert_ptr_nonnull(directory);
    while (readdir(directory) != NULL)
        count++;
    closedir(directory);
    return count;
}

static int threads(void)
{
    return count_files("/proc/self/task");
}

static int descriptors(void)
{
    return count_files("/proc/self/fd");
}

static struct getname_request *below(int max)
{
    static struct getname_request *request;

    if (request == NULL)
        ck_assert_int_eq(getname_request_new(&request), 0);
    ck_assert_int_eq(getname_request_set_max(request, max), 0);
    return request;
}

/* Waits in short calls, as Python and Node do, until the watch is up to date. */
static void wait_for_update(struct getname *g, int max)
{
    int pidfd = gn_pidfd_open(getpid());

    if (pidfd < 0)
        skip("there are no pidfds here");
    close(pidfd);
    ck_assert_int_eq(getname_wait(g, below(max), 0), -EINPROGRESS);

    int64_t due = g->wait.deaths.update_at;

    while (g->wait.deaths.update_at == due)
        ck_assert_int_eq(getname_wait(g, below(max), 10), -EINPROGRESS);
}

static struct getname *watching(int max)
{
    struct getname *g = unit_open(0);

    wait_for_update(g, max);
    return g;
}

/* Kills the holder, and returns the name that `g` then gets without any periodic sweep. */
static int inherit_from(pid_t holder, struct getname *g, int max)
{
    int result;

    kill(holder, SIGKILL);
    do {
        g->core.segment.view.header->periodic_sweep_at = gn_moment() + 700;
        result = getname_wait(g, below(max), 10);
    } while (result == -EINPROGRESS);
    ck_assert_int_eq(result, 1);
    return getname_name(g, 0);
}

START_TEST(a_death_needs_no_periodic_sweep)
{
    unit_holder(0);

    pid_t holder = unit_holder(1);

    ck_assert_int_eq(inherit_from(holder, watching(2), 2), 1);
}
END_TEST

START_TEST(nor_does_that_of_a_bound_process)
{
    pid_t sleeper = unit_sleeper();
    struct getname *binder = unit_hold(0);

    ck_assert_int_eq(getname_bind_as(binder, sleeper, GETNAME_AS_COMMAND), 0);
    ck_assert_int_eq(inherit_from(sleeper, watching(1), 1), 0);
}
END_TEST

START_TEST(a_name_that_two_processes_keep_is_free_at_the_later_death)
{
    pid_t sleeper = unit_sleeper();
    _Atomic bool *bound = sandbox_share(sizeof(*bound));
    pid_t binder = sandbox_fork();

    if (binder == 0) {
        *bound = getname_bind_as(unit_hold(0), sleeper, GETNAME_AS_JOB) == 0;
        pause();
    }
    while (!*bound)
        gn_sleep_ms(1);

    struct getname *g = watching(1);

    ck_assert_uint_eq(g->wait.deaths.exits.count, 2);
    sandbox_kill(_i == 0 ? sleeper : binder);
    ck_assert_int_eq(getname_wait(g, below(1), 10), -EINPROGRESS);
    ck_assert_int_eq(inherit_from(_i == 0 ? binder : sleeper, g, 1), 0);
}
END_TEST

START_TEST(a_waiter_that_is_in_a_check_leaves_the_watch_to_the_next)
{
    pid_t holder = unit_holder(0);
    struct getname_request *checked;

    ck_assert_int_eq(getname_request_new(&checked), 0);
    ck_assert_int_eq(getname_request_set_check(checked, "slow"), 0);
    ck_assert_int_eq(getname_take(unit_open(0), checked, -1), 1);
    getname_request_free(checked);

    struct getname *g = unit_open(0);

    ck_assert_int_eq(getname_wait(g, below(1), 0), -EINPROGRESS);
    ck_assert_int_eq(getname_position(g), 2);
    ck_assert_int_ne(g->wait.deaths.update_at, 0);
    wait_for_update(g, 1);
    ck_assert_int_eq(inherit_from(holder, g, 1), 0);
}
END_TEST

START_TEST(the_watch_follows_a_change_of_holders_and_outlasts_other_deaths)
{
    pid_t sleeper = unit_sleeper();
    struct getname *binder = unit_hold(0);
    pid_t other = unit_holder(1);
    struct getname *g = watching(1);

    ck_assert_int_eq(getname_bind(binder, sleeper), 0);
    getname_close(binder);
    wait_for_update(g, 1);
    sandbox_kill(other);
    while (!g->wait.deaths.exits.noticed)
        gn_sleep_ms(1);
    ck_assert_int_eq(getname_wait(g, below(1), 0), -EINPROGRESS);
    ck_assert_int_eq(inherit_from(sleeper, g, 1), 0);
}
END_TEST

START_TEST(an_exit_ends_the_sleep)
{
    pid_t sleeper = unit_sleeper();
    _Atomic uint32_t word = 0;
    struct exits exits = {0};
    pid_t parent = getpid();

    ck_assert(gn_exits_add(&exits, gn_pidfd_open(sleeper)));
    if (exits.count == 0)
        skip("there are no pidfds here");
    gn_exits_start(&exits, &word);
    if (sandbox_fork() == 0) {
        struct procfs_stat stat = {0};

        /* Asleep for long enough that it is the futex, and not a lock of the runtime. */
        for (int asleep = 0; asleep < 20; asleep = stat.state == 'S' ? asleep + 1 : 0) {
            gn_sleep_ms(1);
            gn_procfs_stat(parent, &stat);
        }
        kill(sleeper, SIGKILL);
        _exit(0);
    }
    ck_assert_int_eq(gn_futex_wait(&word, 1000000), 0);
    ck_assert(exits.noticed);
    gn_exits_stop(&exits);
}
END_TEST

START_TEST(dead_waiters_do_not_keep_the_next_from_watching)
{
    pid_t holder = unit_holder(0);
    struct getname *g = unit_open(0);
    pid_t waiters[2];

    for (uint32_t i = 0; i < 2; i++) {
        if ((waiters[i] = sandbox_fork()) == 0)
            _exit(getname_acquire_below(unit_open(0), 1, -1));
        while (gn_queue_position(&g->core.segment.view, TURN_LAST) == i)
            gn_sleep_ms(1);
    }
    ck_assert_int_eq(getname_wait(g, below(1), 200), -EINPROGRESS);
    ck_assert(!g->wait.deaths.exits.thread.running);
    sandbox_kill(waiters[0]);
    sandbox_kill(waiters[1]);
    wait_for_update(g, 1);
    wait_for_update(g, 1);
    ck_assert_int_eq(inherit_from(holder, g, 1), 0);
}
END_TEST

START_TEST(a_pool_with_a_daemon_is_not_watched)
{
    struct getname *daemon = unit_open(0);

    unit_holder(0);
    ck_assert_int_eq(gn_notify_listen(&daemon->core.segment), 0);

    struct getname *g = unit_open(0);

    gn_notify_answer(&daemon->core.segment);
    wait_for_update(g, 1);
    ck_assert(!g->wait.deaths.exits.thread.running);
}
END_TEST

enum { SERVED, TIMED_OUT, CANCELLED, RELEASED, CLOSED, DAMAGED, ENDINGS };

START_TEST(the_thread_and_its_descriptors_end_with_the_wait)
{
    pid_t holder = unit_holder(0);
    int before = descriptors();

    /* A sanitizer may start a thread of its own with the first. */
    getname_close(watching(1));

    int usual = threads();
    struct getname *g = watching(1);

    ck_assert_int_eq(threads(), usual + 1);
    if (_i == SERVED)
        inherit_from(holder, g, 1);
    if (_i == TIMED_OUT)
        ck_assert_int_eq(getname_take(g, below(1), 1), -ETIMEDOUT);
    if (_i == CANCELLED && getname_cancel(g) == 0)
        ck_assert_int_eq(getname_take(g, below(1), -1), -ECANCELED);
    if (_i == RELEASED)
        ck_assert_int_eq(getname_release(g), 0);
    if (_i == CLOSED)
        getname_close(g);
    if (_i == DAMAGED && truncate(sandbox_path(NULL), 0) == 0) {
        sandbox_kill(holder);
        while (!g->wait.deaths.exits.noticed)
            gn_sleep_ms(1);
        ck_assert_int_eq(getname_take(g, below(1), -1), -EUCLEAN);
    }
    ck_assert_int_eq(threads(), usual);
    ck_assert_int_eq(descriptors(), _i == CLOSED ? before : before + 2);
}
END_TEST

START_TEST(the_thread_takes_no_signal)
{
    sigset_t only;
    int taken;

    unit_holder(0);
    watching(1);
    sigemptyset(&only);
    sigaddset(&only, SIGUSR1);
    pthread_sigmask(SIG_BLOCK, &only, NULL);
    kill(getpid(), SIGUSR1);
    ck_assert_int_eq(sigwait(&only, &taken), 0);
}
END_TEST

START_TEST(a_forked_child_leaves_the_watch_alone)
{
    pid_t holder = unit_holder(0);
    struct getname *g = watching(1);
    pid_t child = sandbox_fork();

    if (child == 0) {
        int result = getname_release(g);

        getname_close(g);
        _exit(result != -EBADF);
    }
    ck_assert_int_eq(unit_reap(child), 0);
    ck_assert_int_eq(inherit_from(holder, g, 1), 0);
}
END_TEST

START_TEST(with_no_thread_or_few_descriptors_the_periodic_sweep_serves)
{
    pid_t holder = unit_holder(0);
    struct getname *g = unit_open(0);
    int before = descriptors();
    struct rlimit few = {(rlim_t)before + 2, (rlim_t)before + 2};

    no_threads = _i == 0;
    ck_assert(no_threads || setrlimit(RLIMIT_NOFILE, &few) == 0);
    wait_for_update(g, 1);
    ck_assert_int_eq(descriptors(), before);
    ck_assert(!g->wait.deaths.exits.thread.running);
    sandbox_kill(holder);
    ck_assert_int_eq(getname_take(g, below(1), -1), 1);
}
END_TEST

void add_deaths_tests(TCase *tests)
{
    tcase_add_test(tests, a_death_needs_no_periodic_sweep);
    tcase_add_test(tests, nor_does_that_of_a_bound_process);
    tcase_add_loop_test(tests, a_name_that_two_processes_keep_is_free_at_the_later_death, 0, 2);
    tcase_add_test(tests, a_waiter_that_is_in_a_check_leaves_the_watch_to_the_next);
    tcase_add_test(tests, the_watch_follows_a_change_of_holders_and_outlasts_other_deaths);
    tcase_add_test(tests, an_exit_ends_the_sleep);
    tcase_add_test(tests, dead_waiters_do_not_keep_the_next_from_watching);
    tcase_add_test(tests, a_pool_with_a_daemon_is_not_watched);
    tcase_add_loop_test(tests, the_thread_and_its_descriptors_end_with_the_wait, 0, ENDINGS);
    tcase_add_test(tests, the_thread_takes_no_signal);
    tcase_add_test(tests, a_forked_child_leaves_the_watch_alone);
    tcase_add_loop_test(tests, with_no_thread_or_few_descriptors_the_periodic_sweep_serves, 0, 2);
}
