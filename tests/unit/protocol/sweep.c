/* A dead holder's name comes back, with no daemon, wherever it died. */
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/ptrace.h>
#include <sys/wait.h>
#include <unistd.h>

#include "unit.h"

/* Runs the child for that many instructions or system calls, and kills it. False if it ended. */
static bool kill_after(pid_t pid, bool instructions, int steps)
{
    int status;

    ck_assert_int_eq(waitpid(pid, &status, 0), pid);
    if (!WIFSTOPPED(status))
        skip("no ptrace here");
    for (int step = 0; step < steps; step++) {
        ptrace(instructions ? PTRACE_SINGLESTEP : PTRACE_SYSCALL, pid, NULL, NULL);
        waitpid(pid, &status, 0);
        if (!WIFSTOPPED(status))
            return false;
    }
    sandbox_kill(pid);
    return true;
}

static void await_tracer(void)
{
    if (ptrace(PTRACE_TRACEME, 0, NULL, NULL) < 0)
        _exit(1);
    kill(getpid(), SIGSTOP);
}

static _Noreturn void take_and_release(void)
{
    struct getname *g;

    must(getname_open(&g, NULL, 0) == 0);
    await_tracer();
    getname_acquire(g);
    getname_release(g);
    for (;;)
        kill(getpid(), SIGKILL);
}

START_TEST(a_holder_is_killed_at_every_instruction)
{
    /* Under a sanitizer most instructions are its own, and the time grows with their square. */
    int stride = getenv("GETNAME_TEST_LIGHT") != NULL ? 7 : 1;
    int steps = 0;

    /* A full block comes first, so that the victim sets a hint too. */
    for (int name = 0; name < HINT_GROUP; name++)
        unit_hold(name);

    struct getname *watcher = unit_open(0);

    for (bool killed = true; killed; steps += stride) {
        watcher->core.segment.view.header->hints[0] = 0;

        pid_t pid = sandbox_fork();

        if (pid == 0)
            take_and_release();
        killed = kill_after(pid, true, steps);
        getname_close(unit_hold(HINT_GROUP));
    }
    ck_assert_int_gt(steps, 50);
}
END_TEST

START_TEST(a_creator_is_killed_at_every_system_call)
{
    int steps = 0;

    for (bool killed = true; killed; steps++) {
        pid_t pid = sandbox_fork();

        if (pid == 0) {
            struct getname *g;

            await_tracer();
            must(getname_open(&g, NULL, 0) == 0 && getname_acquire(g) == 0);
            getname_close(g);
            _exit(0);
        }
        killed = kill_after(pid, false, steps);
        getname_close(unit_hold(0));
        sandbox_clear();
    }
    ck_assert_int_gt(steps, 40);
}
END_TEST

START_TEST(a_stopped_holder_keeps_its_name)
{
    pid_t pid = unit_holder(0);

    kill(pid, SIGSTOP);
    waitpid(pid, NULL, WUNTRACED);
    ck_assert_int_eq(getname_acquire_below(unit_open(0), 1, 0), -EAGAIN);
}
END_TEST

START_TEST(a_forked_child_does_not_keep_its_dead_parent_s_name)
{
    /* An emulator accepts any advice, and follows none. */
    if (madvise(mmap(NULL, 1, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0), 1, 12345) == 0)
        skip("madvise() is ignored here");

    int until_we_end[2];

    ck_assert_int_eq(pipe(until_we_end), 0);

    pid_t pid = sandbox_fork();

    if (pid == 0) {
        struct getname *g;
        char byte;

        close(until_we_end[1]);
        must(getname_open(&g, NULL, 0) == 0 && getname_acquire(g) == 0);
        _exit(fork() == 0 ? (int)read(until_we_end[0], &byte, 1) : 0);
    }
    ck_assert_int_eq(unit_reap(pid), 0);
    unit_hold(0);
}
END_TEST

START_TEST(the_next_caller_gets_a_dead_holder_s_name_in_a_large_pool)
{
    enum { BEFORE = 300, AFTER = 100 };

    for (int name = 0; name < BEFORE; name++)
        unit_hold(name);
    for (int name = BEFORE; name < BEFORE + AFTER; name++) {
        sandbox_kill(unit_holder(name));
        unit_hold(name);
    }
}
END_TEST

void add_sweep_tests(TCase *tests)
{
    tcase_add_test(tests, a_holder_is_killed_at_every_instruction);
    tcase_add_test(tests, a_creator_is_killed_at_every_system_call);
    tcase_add_test(tests, a_stopped_holder_keeps_its_name);
    tcase_add_test(tests, a_forked_child_does_not_keep_its_dead_parent_s_name);
    tcase_add_test(tests, the_next_caller_gets_a_dead_holder_s_name_in_a_large_pool);
}
