/* A holder is killed while one process has long been waiting for its slot. No daemon runs. */
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "gate.h"
#include "measure.h"
#include "parts.h"
#include "sandbox.h"

enum { TRIALS = 21, WAIT_US = 300000, STEP_US = 4700 };

/* Each takes the one slot, writes a line, and sleeps. */
#define COMMAND "/bin/sh", "-c", "echo; read _"
#define PYTHON(take) "import fcntl, getname, os; " take "; os.write(1, b'\\n'); os.read(0, 1)"
#define NODE(take)                                                                                 \
    "const fs = require('fs'), g = require('getname'); "                                           \
    "(async () => {" take "; fs.writeSync(1, '\\n'); fs.readSync(0, Buffer.alloc(1))})()"

struct way {
    const char *subject;
    const struct gate *gate; /* or else a program */
    const char *argv[8];
};

static pid_t start(const struct way *way, int input, int output)
{
    pid_t pid = sandbox_fork();

    if (pid != 0)
        return pid;
    must(setpgid(0, 0) == 0 && dup2(input, 0) == 0 && dup2(output, 1) == 1);
    if (way->gate == NULL) {
        execvp(way->argv[0], (char **)way->argv);
        _exit(127);
    }
    way->gate->join(0);
    way->gate->enter();
    must(write(1, "\n", 1) == 1);
    for (;;)
        pause();
}

/* Each trial has another delay, so that the kills fall at different times between two sweeps. */
static double time_handover(const struct way *way, int trial)
{
    int input[2];
    int output[2];
    char byte;

    must(pipe2(input, O_CLOEXEC) == 0 && pipe2(output, O_CLOEXEC) == 0);

    pid_t holder = start(way, input[0], output[1]);

    must(read(output[0], &byte, 1) == 1);

    pid_t waiter = start(way, input[0], output[1]);

    usleep(WAIT_US + (unsigned)trial * STEP_US);

    double killed = now_ns();

    must(kill(-holder, SIGKILL) == 0 && read(output[0], &byte, 1) == 1);

    double time = now_ns() - killed;

    must(kill(-waiter, SIGKILL) == 0);
    must(waitpid(holder, NULL, 0) == holder && waitpid(waiter, NULL, 0) == waiter);
    for (int i = 0; i < 2; i++)
        must(close(input[i]) == 0 && close(output[i]) == 0);
    return time;
}

void bench_killed(void)
{
    const char *python = getenv("PYTHON");
    const struct way ways[] = {
        {"c-getname", &gates[GATE_GETNAME], {NULL}},
        {"c-flock", &gates[GATE_FLOCK], {NULL}},
        {"command-getname", NULL, {setup.getname, "-m1", "--", COMMAND}},
        {"command-flock", NULL, {"/usr/bin/flock", "gate-0", COMMAND}},
        {"python-getname", NULL, {python, "-Bc", PYTHON("getname.acquire(max=1)")}},
        {"python-flock", NULL, {python, "-Bc", PYTHON("fcntl.flock(os.open('gate-0', 0), 2)")}},
        {"node-getname", NULL, {"node", "-e", NODE("await g.acquire({max: 1})")}},
    };
    double times[COUNT(ways)][TRIALS];

    must(python != NULL && setenv("LC_ALL", "C", 1) == 0);
    gates[GATE_GETNAME].reset(1);
    gates[GATE_FLOCK].reset(1);
    for (int trial = 0; trial < scaled(TRIALS); trial++) {
        for (size_t i = 0; i < COUNT(ways); i++)
            times[i][trial] = time_handover(&ways[i], trial);
    }
    for (size_t i = 0; i < COUNT(ways); i++)
        emit("killed", ways[i].subject, 0, quantile(times[i], scaled(TRIALS), 0.5));
}
