/* What the daemon costs, and how soon it hands a dead holder's name on. */
#include <getname.h>
#include <signal.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "crowd.h"
#include "measure.h"
#include "parts.h"
#include "sandbox.h"

enum { HANDOVERS = 15, IDLE_SECONDS = 20, REST_US = 30000, REST_CPU_NS = 100000 };

void await_rest(pid_t daemon)
{
    for (double before = -REST_CPU_NS; cpu_ns(daemon) - before >= REST_CPU_NS;) {
        before = cpu_ns(daemon);
        usleep(REST_US);
    }
}

/* Returns a process that is asleep in the queue, and will write the time when it gets the name. */
static pid_t start_waiter(int name, int channel)
{
    pid_t pid = sandbox_fork();

    if (pid == 0) {
        struct getname *g = getname_contender.open();

        must(getname_acquire_below(g, name + 1, -1) == name);

        double now = now_ns();

        must(write(channel, &now, sizeof(now)) == sizeof(now));
        for (;;)
            pause();
    }
    await_sleep(pid);
    return pid;
}

void bench_handover(pid_t daemon, int holders)
{
    double delays[HANDOVERS];
    double exits[HANDOVERS];
    double costs[HANDOVERS];
    int channel[2];

    must(pipe(channel) == 0);
    for (int i = 0; i < HANDOVERS; i++) {
        struct crowd victim = {0};
        double served;

        crowd_grow(&victim, 1, take_name, ONE_BY_ONE);
        must(victim.results[0] == holders);

        pid_t waiter = start_waiter(holders, channel[1]);

        await_rest(daemon);

        double cpu = cpu_ns(daemon);
        double killed = now_ns();

        kill(victim.pids[0], SIGKILL);
        must(waitid(P_PID, (id_t)victim.pids[0], &(siginfo_t){0}, WEXITED | WNOWAIT) == 0);
        exits[i] = now_ns() - killed;
        must(read(channel[0], &served, sizeof(served)) == sizeof(served));
        delays[i] = served - killed;
        await_rest(daemon);
        costs[i] = cpu_ns(daemon) - cpu;
        crowd_kill(&victim);
        sandbox_kill(waiter);
        await_rest(daemon);
    }
    emit("handover", "getname", holders, quantile(delays, HANDOVERS, 0.5));
    emit("exit", "getname", holders, quantile(exits, HANDOVERS, 0.5));
    emit("death-cpu", "getname", holders, quantile(costs, HANDOVERS, 0.5));
    close(channel[0]);
    close(channel[1]);
}

void bench_idle(pid_t daemon, int holders)
{
    struct stat segment;

    await_rest(daemon);

    double cpu = cpu_ns(daemon);

    sleep((unsigned)scaled(IDLE_SECONDS));
    emit("idle-percent", "getname", holders, (cpu_ns(daemon) - cpu) / 1e7 / scaled(IDLE_SECONDS));
    emit("daemon-bytes", "getname", holders, proc_number(daemon, "status", "VmRSS:") * 1024);
    must(stat(sandbox_path(NULL), &segment) == 0);
    emit("segment-bytes", "getname", holders, (double)segment.st_blocks * 512);
}
