#include "os/procfs.h"

#include <errno.h>
#include <stdio.h>
#include <stdio_ext.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "os/file.h"

/* Fields of /proc/PID/stat as proc(5) counts them, and the kernel's PF_FORKNOEXEC. */
enum { STATE = 3, PARENT = 4, SESSION = 6, FLAGS = 9, THREADS = 20, START = 22 };
enum { FORK_NO_EXEC = 0x40 };

int gn_procfs_stat(int32_t pid, struct procfs_stat *stat)
{
    uint64_t field[START + 1];
    char text[1024];
    char path[32];

    snprintf(path, sizeof(path), "/proc/%d/stat", pid);

    int error = gn_file_read(path, text, sizeof(text));

    if (error < 0)
        return error;

    /* The command's name comes first, and may itself hold spaces and parentheses. */
    char *next = strrchr(text, ')');

    if (next == NULL || strlen(next) < 4)
        return -EIO;
    stat->state = next[2];
    next += 3;
    for (int i = STATE + 1; i <= START; i++) {
        if (*next != ' ')
            return -EIO;
        field[i] = strtoull(next, &next, 10);
    }
    stat->parent = (int32_t)field[PARENT];
    stat->session = (int32_t)field[SESSION];
    stat->threads = (int32_t)field[THREADS];
    stat->forked = (field[FLAGS] & FORK_NO_EXEC) != 0;
    stat->start = field[START];
    return 0;
}

struct procfs_name gn_procfs_name(int32_t pid)
{
    struct procfs_name name = {""};
    char path[32];

    snprintf(path, sizeof(path), "/proc/%d/comm", pid);
    gn_file_read(path, name.text, sizeof(name.text));
    name.text[strcspn(name.text, "\n")] = '\0';
    return name;
}

/* Reads the NSpid line. Goes line by line, since the list of groups before it may be very long. */
static int read_pids(const char *path, int32_t pids[PID_LEVELS_MAX])
{
    FILE *status = fopen(path, "re");
    char *line = NULL;
    size_t size = 0;
    int count = 0;

    if (status == NULL)
        return -errno;
    while (count == 0 && getline(&line, &size, status) > 0) {
        if (strncmp(line, "NSpid:", strlen("NSpid:")) != 0)
            continue;
        for (char *next = line + strlen("NSpid:"); *next == '\t' && count < PID_LEVELS_MAX;)
            pids[count++] = (int32_t)strtol(next, &next, 10);
    }
    if (count == 0)
        count = feof(status) ? -ENOTSUP : -EIO;
    /* The PIDs read as 0 while the kernel frees a process, or while a second thread calls exec. */
    else if (pids[count - 1] <= 0)
        count = -ESRCH;
    free(line);
    /* Or musl would seek back to the next line, for which the kernel writes the text again. */
    __fpurge(status);
    fclose(status);
    return count;
}

int gn_procfs_pids(int32_t pid, int32_t pids[PID_LEVELS_MAX])
{
    char path[32];

    snprintf(path, sizeof(path), "/proc/%d/status", pid);
    return read_pids(path, pids);
}

/* The number after `label` in the descriptor's fdinfo, or -1 if there is none. */
static long read_fdinfo(int fd, const char *label)
{
    char text[512];
    char path[48];

    snprintf(path, sizeof(path), "/proc/self/fdinfo/%d", fd);

    const char *line = gn_file_read(path, text, sizeof(text)) > 0 ? strstr(text, label) : NULL;

    return line != NULL ? strtol(line + strlen(label), NULL, 10) : -1;
}

int32_t gn_procfs_pid_of(int pidfd)
{
    long pid = read_fdinfo(pidfd, "\nPid:");

    return pid > 0 ? (int32_t)pid : 0;
}

long gn_procfs_mount_of(const char *path)
{
    int fd = gn_file_open(AT_FDCWD, path, O_PATH);
    long mount = fd >= 0 ? read_fdinfo(fd, "\nmnt_id:") : -1;

    gn_file_close(&fd);
    return mount;
}

bool gn_procfs_ours(void)
{
    int32_t pids[PID_LEVELS_MAX];
    int levels = read_pids("/proc/self/status", pids);
    char self[16] = "";

    /* Compare PIDs only on a kernel without PID namespaces: elsewhere they may match by chance. */
    if (levels == -ENOTSUP && readlink("/proc/self", self, sizeof(self) - 1) > 0)
        return strtol(self, NULL, 10) == getpid();
    return levels == 1;
}

bool gn_procfs_complete(void)
{
    FILE *mounts = fopen("/proc/self/mounts", "re");
    bool complete = false;
    char *line = NULL;
    size_t size = 0;

    if (mounts == NULL)
        return false;
    /* The last mount on /proc is the one on top. */
    while (getline(&line, &size, mounts) > 0) {
        if (strstr(line, " /proc proc ") != NULL)
            complete = strstr(line, "hidepid=") == NULL;
    }
    complete = complete && feof(mounts);
    free(line);
    fclose(mounts);
    return complete;
}
