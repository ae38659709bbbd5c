#include "gate.h"

#include <fcntl.h>
#include <getname.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/sem.h>

#include "contender.h"
#include "sandbox.h"

static int max;
static struct getname *handle;
static int file;
static int semaphore;

static void reset_names(int slots)
{
    max = slots;
    getname_close(handle);
    handle = NULL;
    sandbox_clear();
}

static void join_pool(int member)
{
    (void)member;
    handle = getname_contender.open();
}

static void take(void)
{
    must(getname_acquire_below(handle, max, -1) >= 0);
}

static void give_back(void)
{
    must(getname_release(handle) == 0);
}

static void reset_files(int slots)
{
    max = slots;
}

static void open_file(int member)
{
    char path[24];

    snprintf(path, sizeof(path), "gate-%d", member % max);
    file = open(path, O_CREAT | O_RDONLY | O_CLOEXEC, 0600);
    must(file >= 0);
}

static void lock(void)
{
    must(flock(file, LOCK_EX) == 0);
}

static void unlock(void)
{
    must(flock(file, LOCK_UN) == 0);
}

static void reset_semaphore(int slots)
{
    union {
        int value;
        void *pointer;
    } argument = {.value = slots};

    must(semctl(semaphore, 0, SETVAL, argument) == 0);
}

static void join_nothing(int member)
{
    (void)member;
}

static void down(void)
{
    must(semop(semaphore, &(struct sembuf){.sem_op = -1, .sem_flg = SEM_UNDO}, 1) == 0);
}

static void up(void)
{
    must(semop(semaphore, &(struct sembuf){.sem_op = 1, .sem_flg = SEM_UNDO}, 1) == 0);
}

const struct gate gates[GATES] = {
    {"getname", reset_names, join_pool, take, give_back},
    {"flock", reset_files, open_file, lock, unlock},
    {"semaphore", reset_semaphore, join_nothing, down, up},
};

void gates_set_up(void)
{
    semaphore = semget(IPC_PRIVATE, 1, 0600);
    must(semaphore >= 0);
}

void gates_tear_down(void)
{
    must(semctl(semaphore, 0, IPC_RMID) == 0);
}
