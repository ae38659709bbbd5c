/* Whole commands, from spawn to exit. */
#include <spawn.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "measure.h"
#include "sandbox.h"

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

void bench_commands(const char *getname)
{
    /* Full paths, so that the length of PATH plays no part. */
    const char *commands[][8] = {
        {"/bin/true"},
        {getname, "--", "/bin/true"},
        {"/usr/bin/flock", "command.lock", "/bin/true"},
        {"/usr/bin/sem", "--will-cite", "--fg", "--id", "bench", "/bin/true"},
    };
    const struct work works[] = {
        {"true", run_command, .handle = commands[0]},
        {"getname", run_command, .handle = commands[1]},
        {"flock", run_command, .handle = commands[2]},
        {"sem", run_command, .handle = commands[3]},
    };
    char *here = getcwd(NULL, 0);

    /* sem keeps its semaphores under these. */
    must(setenv("HOME", here, 1) == 0 && setenv("PARALLEL_HOME", here, 1) == 0);
    free(here);
    race("command", works, 4);
}
