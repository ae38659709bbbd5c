/* Whole commands, from spawn to exit. */
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "gate.h"
#include "measure.h"
#include "parts.h"
#include "sandbox.h"

enum { ROUNDS = 5 };

static void run_command(const struct work *work, long times)
{
    char **argv = work->handle;

    while (times-- > 0) {
        int status;
        pid_t pid;

        must(posix_spawnp(&pid, argv[0], NULL, NULL, argv, environ) == 0);
        must(waitpid(pid, &status, 0) == pid && status == 0);
    }
}

void bench_commands(void)
{
    /* Full paths, so that the length of PATH plays no part. */
    const char *commands[][8] = {
        {"/bin/true"},
        {setup.getname, "--", "/bin/true"},
        {"/usr/bin/flock", "command.lock", "/bin/true"},
        {setup.static_getname, "--", "/bin/true"},
        {"/usr/bin/sem", "--will-cite", "--fg", "--id", "bench", "/bin/true"},
    };
    const struct work works[] = {
        {"true", run_command, .handle = commands[0]},
        {"getname", run_command, .handle = commands[1]},
        {"flock", run_command, .handle = commands[2]},
        {"static", run_command, .handle = commands[3]},
    };
    const char *locales[] = {"C", "C.UTF-8"};
    pid_t daemon = sandbox_start_daemon(setup.getnamed);
    char *here = getcwd(NULL, 0);

    /* sem keeps its semaphores under these. */
    must(setenv("HOME", here, 1) == 0 && setenv("PARALLEL_HOME", here, 1) == 0);
    free(here);
    /* flock loads the locale, and getname does not. */
    for (size_t i = 0; i < COUNT(locales); i++) {
        must(setenv("LC_ALL", locales[i], 1) == 0);
        race(locales[i], works, setup.static_getname != NULL ? 4 : 3);
        /* By itself, since whatever ran after it would find the caches cold. */
        race(locales[i], &(struct work){"sem", run_command, .handle = commands[4]}, 1);
    }
    sandbox_kill(daemon);
}

/* A repeated call for one of many paths that each keep a port, with no daemon. */
void bench_kept(void)
{
    char path[sizeof("tree--2147483648")];
    const char *plain[] = {setup.getname, "--", "/bin/true", NULL};
    const char *kept[] = {setup.getname, "--port", "--keep-for", path, "--", "/bin/true", NULL};
    char *here = getcwd(NULL, 0);
    int paths = 0;

    must(setenv("XDG_STATE_HOME", here, 1) == 0);
    free(here);
    for (int size = 10; size <= 1000; size *= 100) {
        const struct work works[] = {
            {"plain", run_command, .handle = plain, .holders = scaled(size)},
            {"kept", run_command, .handle = kept, .holders = scaled(size)},
        };

        for (; paths < scaled(size); paths++) {
            snprintf(path, sizeof(path), "tree-%d", paths);
            must(mkdir(path, 0700) == 0);
            run_command(&works[1], 1);
        }
        race("kept", works, 2);
    }
}

static double children_cpu_ns(void)
{
    struct rusage usage;

    must(getrusage(RUSAGE_CHILDREN, &usage) == 0);
    return (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) * 1e9 +
           (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) * 1e3;
}

/*
 * Holds the slot until it gets SIGCONT. A process of its own, since a command that waits for its
 * ancestor does more: it works out whether it may move ahead, and warns.
 */
static pid_t start_holder(const struct gate *gate)
{
    pid_t pid = sandbox_fork();

    if (pid == 0) {
        gate->join(0);
        gate->enter();
        raise(SIGSTOP);
        gate->leave();
        _exit(0);
    }
    must(waitpid(pid, NULL, WUNTRACED) == pid);
    return pid;
}

/* Returns the CPU time of one command. */
static double queue_commands(const struct gate *gate, const char **argv, int size)
{
    double cpu = children_cpu_ns();
    int status;

    gate->reset(1);

    pid_t holder = start_holder(gate);

    for (int i = 0; i < size; i++) {
        pid_t pid = sandbox_fork();

        if (pid == 0) {
            execv(argv[0], (char **)argv);
            _exit(127);
        }
        await_sleep(pid);
    }
    must(kill(holder, SIGCONT) == 0);
    for (int i = 0; i <= size; i++)
        must(wait(&status) > 0 && status == 0);
    return (children_cpu_ns() - cpu) / size;
}

/* Commands queue behind one holder, with no daemon, and then run one after another. */
void bench_queued_commands(void)
{
    const char *getname[] = {setup.getname, "-m1", "--", "/bin/true", NULL};
    const char *flock[] = {"/usr/bin/flock", "gate-0", "/bin/true", NULL};
    const char *static_getname[] = {setup.static_getname, "-m1", "--", "/bin/true", NULL};

    must(setenv("LC_ALL", "C", 1) == 0);
    for (int size = 300; size <= 3000; size *= 10) {
        double ours[ROUNDS];
        double theirs[ROUNDS];
        double statics[ROUNDS];

        for (int round = 0; round < ROUNDS; round++) {
            ours[round] = queue_commands(&gates[GATE_GETNAME], getname, scaled(size));
            theirs[round] = queue_commands(&gates[GATE_FLOCK], flock, scaled(size));
            if (setup.static_getname != NULL)
                statics[round] = queue_commands(&gates[GATE_GETNAME], static_getname, scaled(size));
        }
        emit("queued-cpu", "getname", scaled(size), quantile(ours, ROUNDS, 0.5));
        emit("queued-cpu", "flock", scaled(size), quantile(theirs, ROUNDS, 0.5));
        if (setup.static_getname != NULL)
            emit("queued-cpu", "static", scaled(size), quantile(statics, ROUNDS, 0.5));
    }
}
