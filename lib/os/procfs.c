#include "os/procfs.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "os/file.h"

/* Fields of /proc/PID/stat as proc(5) counts them, and the kernel's PF_FORKNOEXEC. */
enum { STATE = 3, PARENT = 4, SESSION = 6, FLAGS = 9, START = 22, FORK_NO_EXEC = 0x40 };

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
    stat->forked = (field[FLAGS] & FORK_NO_EXEC) != 0;
    stat->start = field[START];
    return 0;
}

int gn_procfs_pids(int pidfd, struct procfs_pids *pids)
{
    char text[512];
    char path[48];

    snprintf(path, sizeof(path), "/proc/self/fdinfo/%d", pidfd);

    int error = gn_file_read(path, text, sizeof(text));

    if (error < 0)
        return error;

    char *next = strstr(text, "\nNSpid:");

    if (next == NULL)
        return -ENOTSUP;
    pids->here = (int32_t)strtol(next + strlen("\nNSpid:"), &next, 10);
    pids->innermost = pids->here;
    while (next[0] == '\t' && next[1] >= '0' && next[1] <= '9')
        pids->innermost = (int32_t)strtol(next, &next, 10);
    return pids->here > 0 ? 0 : -ESRCH;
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
