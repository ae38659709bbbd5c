#include "crowd.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "sandbox.h"

struct report {
    int member;
    int result;
};

static _Noreturn void be_member(int member, int (*take)(void), const int gate[2], int reports)
{
    char byte;

    close(gate[1]);
    must(read(gate[0], &byte, 1) == 0);

    struct report report = {member, take()};

    must(write(reports, &report, sizeof(report)) == sizeof(report));
    close(reports);
    for (;;)
        pause();
}

static void admit(struct crowd *crowd, int count, int (*take)(void))
{
    int gate[2];
    int reports[2];

    must(pipe(gate) == 0 && pipe(reports) == 0);
    for (int member = crowd->size; member < crowd->size + count; member++) {
        crowd->pids[member] = sandbox_fork();
        if (crowd->pids[member] == 0)
            be_member(member, take, gate, reports[1]);
    }
    close(reports[1]);
    close(gate[0]);
    close(gate[1]);
    for (int i = 0; i < count; i++) {
        struct report report;

        must(read(reports[0], &report, sizeof(report)) == sizeof(report));
        crowd->results[report.member] = report.result;
    }
    close(reports[0]);
    crowd->size += count;
}

static void make_room(struct crowd *crowd, int size)
{
    crowd->pids = reallocarray(crowd->pids, (size_t)size + 1, sizeof(*crowd->pids));
    crowd->results = reallocarray(crowd->results, (size_t)size + 1, sizeof(*crowd->results));
    must(crowd->pids != NULL && crowd->results != NULL);
}

pid_t crowd_add(struct crowd *crowd, void (*life)(int member))
{
    pid_t pid = sandbox_fork();

    if (pid == 0) {
        life(crowd->size);
        for (;;)
            pause();
    }
    make_room(crowd, crowd->size + 1);
    crowd->results[crowd->size] = 0;
    crowd->pids[crowd->size++] = pid;
    return pid;
}

void crowd_grow(struct crowd *crowd, int size, int (*take)(void), enum arrival arrival)
{
    make_room(crowd, size);
    while (crowd->size < size)
        admit(crowd, arrival == ALL_AT_ONCE ? size - crowd->size : 1, take);
}

int crowd_highest(const struct crowd *crowd)
{
    int highest = -1;

    for (int i = 0; i < crowd->size; i++) {
        must(crowd->results[i] >= 0);
        if (crowd->results[i] > highest)
            highest = crowd->results[i];
    }
    return highest;
}

void crowd_kill(struct crowd *crowd)
{
    for (int i = 0; i < crowd->size; i++)
        kill(crowd->pids[i], SIGKILL);
    for (int i = 0; i < crowd->size; i++)
        waitpid(crowd->pids[i], NULL, 0);
    free(crowd->pids);
    free(crowd->results);
    *crowd = (struct crowd){0};
}
