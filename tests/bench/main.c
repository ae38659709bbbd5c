/* bench PART SHRINK GETNAME GETNAMED STATIC: measures one part, in the current directory. */
#include <dlfcn.h>
#include <error.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "gate.h"
#include "measure.h"
#include "parts.h"
#include "sandbox.h"

/* A part that measures a wait has its own time limit. This limit ends any other hang. */
enum { PART_SECONDS_MAX = 400 };

static const struct part {
    const char *name;
    void (*run)(void);
} parts[] = {
    {"names", bench_names},
    {"uncapped", bench_uncapped},
    {"paused", bench_paused},
    {"churn", bench_churn},
    {"commands", bench_commands},
    {"kept", bench_kept},
    {"compactness", bench_compactness},
    {"busy", bench_busy},
    {"growth", bench_growth},
    {"queued-commands", bench_queued_commands},
    {"idle-waiters", bench_idle_waiters},
    {"joining", bench_joining},
    {"large-share", bench_large_share},
    {"killed", bench_killed},
    {"dead-holders", bench_dead_holders},
    {"stranded", bench_stranded},
    {"interrupted", bench_interrupted},
    {"burst", bench_burst},
    {"dead-waiters", bench_dead_waiters},
    {"full-pool", bench_full_pool},
    {"handles", bench_handles},
};

struct setup setup;

int scaled(int size)
{
    return (size + setup.shrink - 1) / setup.shrink;
}

static void run_part(char **argv)
{
    struct rlimit files;

    must(getrlimit(RLIMIT_NOFILE, &files) == 0);
    files.rlim_cur = files.rlim_max;
    must(setrlimit(RLIMIT_NOFILE, &files) == 0);
    alarm(PART_SECONDS_MAX);
    for (size_t i = 0; i < COUNT(parts); i++) {
        if (strcmp(parts[i].name, argv[1]) == 0) {
            parts[i].run();
            return;
        }
    }
    error(1, 0, "no part is called %s", argv[1]);
}

int main(int argc, char **argv)
{
    Dl_info library;

    must(argc == 6);
    setup = (struct setup){argv[3], argv[4], argv[5][0] != '\0' ? argv[5] : NULL,
                           (int)strtol(argv[2], NULL, 10)};
    must(setup.shrink >= 1);
    must(dladdr((void *)getname_contender.acquire, &library) != 0 &&
         strstr(library.dli_fname, "libgetname.so") != NULL);
    /* In the parent, because a semaphore would outlive a part that crashes. */
    gates_set_up();

    int status = sandbox_run(run_part, argv);

    gates_tear_down();
    return status;
}
