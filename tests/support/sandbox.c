#include "sandbox.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "pool/directory.h"

static struct scope scope;

void sandbox_abort(const char *file, int line, const char *condition)
{
    fprintf(stderr, "%s:%d: failed: %s (errno: %s)\n", file, line, condition, strerror(errno));
    abort();
}

void sandbox_enter(void)
{
    if (scope.name[0] == '\0')
        snprintf(scope.name, sizeof(scope.name), "test-%lld", (long long)time(NULL));

    size_t length = strlen(scope.name);

    snprintf(scope.name + length, sizeof(scope.name) - length, "-%d", getpid());
    must(setenv("GETNAME_SCOPE", scope.name, 1) == 0);
}

struct address sandbox_address(const char *pool)
{
    struct address address;

    must(gn_address_make(&address, &scope, pool) == 0);
    return address;
}

const char *sandbox_path(const char *pool)
{
    static char path[PATH_MAX];
    struct address address = sandbox_address(pool);

    snprintf(path, sizeof(path), "%s/%s", gn_directory_path(), address.file);
    return path;
}

void sandbox_clear(void)
{
    char pattern[PATH_MAX];
    glob_t found;

    snprintf(pattern, sizeof(pattern), "%s/getname.%s[.@-]*", gn_directory_path(), scope.name);
    if (glob(pattern, 0, NULL, &found) != 0)
        return;
    for (size_t i = 0; i < found.gl_pathc; i++)
        unlink(found.gl_pathv[i]);
    globfree(&found);
}

pid_t sandbox_fork(void)
{
    pid_t parent = getpid();

    fflush(NULL);

    pid_t pid = fork();

    must(pid >= 0);
    if (pid == 0 && (prctl(PR_SET_PDEATHSIG, SIGKILL) < 0 || getppid() != parent))
        _exit(1);
    return pid;
}

int sandbox_run(void (*work)(char **argv), char **argv)
{
    int status;

    sandbox_enter();

    pid_t pid = sandbox_fork();

    if (pid == 0) {
        work(argv);
        exit(0);
    }
    /* Ctrl-C is for the child; we stay to clear up. */
    signal(SIGINT, SIG_IGN);
    must(waitpid(pid, &status, 0) == pid);
    sandbox_clear();
    return status != 0;
}

void *sandbox_share(size_t size)
{
    void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);

    must(memory != MAP_FAILED);
    return memory;
}

void sandbox_kill(pid_t pid)
{
    must(kill(pid, SIGKILL) == 0 && waitpid(pid, NULL, 0) == pid);
}

pid_t sandbox_start_daemon(const char *path)
{
    return sandbox_start_configured(path, "/dev/null");
}

pid_t sandbox_start_configured(const char *path, const char *config)
{
    char line[256] = "";
    int log[2];

    must(pipe2(log, O_CLOEXEC) == 0);

    pid_t pid = sandbox_fork();

    if (pid == 0) {
        dup2(log[1], STDERR_FILENO);
        execl(path, path, "--config", config, NULL);
        _exit(127);
    }
    close(log[1]);

    FILE *lines = fdopen(log[0], "r");

    while (strstr(line, "ready in scope") == NULL)
        must(fgets(line, sizeof(line), lines) != NULL);
    fclose(lines);
    return pid;
}
