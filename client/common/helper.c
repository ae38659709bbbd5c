#include "common/helper.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "os/file.h"
#include "os/procfs.h"
#include "util/prefix.h"

enum { USUAL_DESCRIPTORS = 1024 }; /* how many to look at without /proc */

void helper_begin(const char *title)
{
    FILE *command_line = fopen("/proc/self/cmdline", "re");
    char *arguments = program_invocation_name;
    size_t length = 0;

    prctl(PR_SET_PDEATHSIG, SIGCONT);
    prctl(PR_SET_NAME, title);
    if (command_line == NULL)
        return;
    /* The arguments lie one after another. Under an emulator /proc may show others, so compare. */
    for (int byte; (byte = getc(command_line)) != EOF && byte == (unsigned char)arguments[length];)
        length++;
    fclose(command_line);
    memset(arguments, 0, length);
    snprintf(arguments, length, "%s", title);
}

static void close_if_inherited(int fd)
{
    if (fcntl(fd, F_GETFD) == 0)
        close(fd);
}

void helper_close_inherited(void)
{
    DIR *fds = opendir("/proc/self/fd");

    if (fds == NULL) {
        for (int fd = 0; fd < USUAL_DESCRIPTORS; fd++)
            close_if_inherited(fd);
        return;
    }
    for (const struct dirent *entry; (entry = readdir(fds)) != NULL;) {
        if (entry->d_name[0] != '.')
            close_if_inherited((int)strtol(entry->d_name, NULL, 10));
    }
    closedir(fds);
}

/* Returns false if the helper has ended. `options` is 0, or WNOHANG not to wait for a change. */
static bool continue_if_stopped(pid_t pid, int options)
{
    siginfo_t info = {0};

    if (waitid(P_PID, (id_t)pid, &info, WEXITED | WSTOPPED | WNOWAIT | options) < 0)
        return errno == EINTR;
    if (info.si_code == CLD_STOPPED)
        kill(pid, SIGCONT);
    return info.si_pid == 0 || info.si_code == CLD_STOPPED;
}

bool helper_keep_running(pid_t pid)
{
    return continue_if_stopped(pid, WNOHANG);
}

void helper_await(pid_t pid)
{
    while (continue_if_stopped(pid, 0))
        continue;
    waitpid(pid, NULL, 0);
}

bool is_getname_name(const char *name)
{
    return strcmp(name, "getname") == 0 || strcmp(name, "getname (deleted)") == 0 ||
           (starts_with(name, "getname-") && isdigit((unsigned char)name[strlen("getname-")]));
}

/* The executable may be this program under another name, or another copy or release of it. */
bool runs_getname(pid_t pid)
{
    char path[sizeof("/proc/-2147483648/exe")];
    char target[PATH_MAX] = "";
    struct stat ours;
    struct stat theirs;

    snprintf(path, sizeof(path), "/proc/%d/exe", pid);

    const char *name = readlink(path, target, sizeof(target) - 1) > 0 ? basename(target) : "";

    return is_getname_name(name) ||
           (stat("/proc/self/exe", &ours) == 0 && stat(path, &theirs) == 0 &&
            ours.st_dev == theirs.st_dev && ours.st_ino == theirs.st_ino);
}

bool is_helper(pid_t pid)
{
    struct procfs_stat stat;

    return gn_procfs_stat(pid, &stat) == 0 && stat.forked && runs_getname(pid) && gn_procfs_ours();
}

pid_t helper_job_pid(pid_t pid)
{
    char path[sizeof("/proc/-2147483648/task/-2147483648/children")];
    char children[sizeof("2147483647 ")] = "";

    if (strcmp(gn_procfs_name(pid).text, KEEPER_TITLE) != 0 || !gn_procfs_ours())
        return pid;
    snprintf(path, sizeof(path), "/proc/%d/task/%d/children", pid, pid);
    gn_file_read(path, children, sizeof(children));

    pid_t oldest = (pid_t)strtol(children, NULL, 10);

    return oldest > 0 ? oldest : pid;
}
