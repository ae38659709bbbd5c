/* Judging processes. The loop tests run by pidfd inode, where there is one, and by start time. */
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "os/file.h"
#include "os/procfs.h"
#include "os/start.h"
#include "unit.h"

enum identify_by { BY_INODE, BY_START_TIME };

static struct process identity(pid_t pid, enum identify_by by)
{
    struct process process;

    ck_assert_int_eq(gn_process_identify(pid, &process), 0);
    if (by == BY_START_TIME) {
        struct start start = gn_start_read(pid);

        process = (struct process){pid, process.pid_ns, 0, start.ticks, start.clock};
    }
    return process;
}

static enum process_verdict judge(const struct process *process)
{
    struct sighting sighting = {0};
    enum process_verdict verdict = gn_process_find(process, &sighting);

    gn_file_close(&sighting.pidfd);
    return verdict;
}

START_TEST(a_stopped_process_is_alive_and_a_zombie_is_dead)
{
    pid_t pid = unit_sleeper();
    struct process process = identity(pid, _i);
    siginfo_t info;

    kill(pid, SIGSTOP);
    waitid(P_PID, (id_t)pid, &info, WSTOPPED);
    ck_assert_int_eq(judge(&process), PROCESS_ALIVE);
    kill(pid, SIGKILL);
    waitid(P_PID, (id_t)pid, &info, WEXITED | WNOWAIT);
    ck_assert(gn_process_exists(pid));
    ck_assert_int_eq(judge(&process), PROCESS_DEAD);
}
END_TEST

static void *sleep_for_ever(void *unused)
{
    for (;;)
        pause();
    return unused;
}

START_TEST(a_process_outlives_its_main_thread)
{
    pid_t pid = sandbox_fork();
    struct procfs_stat stat = {0};

    if (pid == 0) {
        pthread_t thread;

        pthread_create(&thread, NULL, sleep_for_ever, NULL);
        syscall(SYS_exit, 0);
    }
    while (gn_procfs_stat(pid, &stat) == 0 && stat.state != 'Z')
        sched_yield();

    struct process process = identity(pid, _i);

    ck_assert_int_eq(stat.state, 'Z');
    ck_assert_int_eq(judge(&process), PROCESS_ALIVE);
}
END_TEST

START_TEST(another_process_with_the_same_pid_is_told_apart)
{
    struct process process = identity(unit_sleeper(), _i);

    if (process.inode != 0)
        process.inode++;
    else
        process.start--;
    ck_assert_int_eq(judge(&process), PROCESS_DEAD);
}
END_TEST

/* Release 1.0 records which time namespace it was in, but not that namespace's offset. */
START_TEST(start_times_by_an_unknown_clock_prove_nothing)
{
    struct process process = identity(unit_sleeper(), BY_START_TIME);

    process.start += 1000;
    process.time_ns = 4026532999;
    ck_assert_int_eq(judge(&process), PROCESS_UNKNOWN);
}
END_TEST

START_TEST(a_process_of_an_unknown_namespace_is_never_taken_for_dead)
{
    struct process process = identity(unit_sleeper(), _i);

    process.pid_ns = 0;
    ck_assert_int_ne(judge(&process), PROCESS_DEAD);
}
END_TEST

START_TEST(the_host_s_own_process_is_not_taken_for_a_container_s)
{
    struct process process = identity(unit_sleeper(), BY_START_TIME);

    if (process.pid_ns != INITIAL_PID_NS || !gn_procfs_complete())
        skip("not every process is in sight");
    process.pid_ns++;
    process.start += 1000;
    process.time_ns = 4026532999;
    ck_assert_int_eq(judge(&process), PROCESS_DEAD);
}
END_TEST

void add_process_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_stopped_process_is_alive_and_a_zombie_is_dead, 0, 2);
    tcase_add_loop_test(tests, a_process_outlives_its_main_thread, 0, 2);
    tcase_add_loop_test(tests, another_process_with_the_same_pid_is_told_apart, 0, 2);
    tcase_add_test(tests, start_times_by_an_unknown_clock_prove_nothing);
    tcase_add_loop_test(tests, a_process_of_an_unknown_namespace_is_never_taken_for_dead, 0, 2);
    tcase_add_test(tests, the_host_s_own_process_is_not_taken_for_a_container_s);
}
