#include "caller/ancestor.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "os/file.h"

enum { PATH_SIZE = 48, COMMAND_LINE_SIZE = 16384 };

static bool proc_is_ours(void)
{
    char pid[16] = "";

    return readlink("/proc/self", pid, sizeof(pid) - 1) > 0 && strtol(pid, NULL, 10) == getpid();
}

/* The inode of the pipe behind a link in /proc/PID/fd, or 0. Never touches the file itself. */
static uint64_t pipe_behind(int dir_fd, const char *link)
{
    char target[32] = "";

    errno = 0;
    if (readlinkat(dir_fd, link, target, sizeof(target) - 1) < 0 ||
        strncmp(target, "pipe:[", strlen("pipe:[")) != 0)
        return 0;
    return strtoull(target + strlen("pipe:["), NULL, 10);
}

bool ancestor_read(struct ancestor *ancestor, int32_t pid)
{
    char path[PATH_SIZE];

    ancestor->pid = pid;
    if (pid <= 0 || !proc_is_ours() || gn_procfs_stat(pid, &ancestor->stat) < 0)
        return false;
    snprintf(path, sizeof(path), "/proc/%d/fd/1", pid);
    ancestor->output = pipe_behind(AT_FDCWD, path);
    return errno == 0 || errno == ENOENT;
}

bool ancestor_is(int32_t pid)
{
    struct procfs_stat stat = {.parent = getppid()};

    if (stat.parent != pid && !proc_is_ours())
        return false;
    while (stat.parent > 0 && stat.parent != pid) {
        if (gn_procfs_stat(stat.parent, &stat) < 0)
            return false;
    }
    return stat.parent > 0;
}

/* Returns its length; each word ends in a NUL. */
static size_t read_command_line(int32_t pid, char *text, size_t size)
{
    char path[PATH_SIZE];

    snprintf(path, sizeof(path), "/proc/%d/cmdline", pid);
    text[0] = '\0';

    int length = proc_is_ours() ? gn_file_read(path, text, size) : 0;

    return length > 0 ? (size_t)length : 0;
}

void ancestor_describe(int32_t pid, char *text, size_t size)
{
    size_t length = read_command_line(pid, text, size);

    for (size_t i = 0; i + 1 < length; i++) {
        if (text[i] == '\0')
            text[i] = ' ';
    }
}

/* Shells are not wrappers, though `sh -c 'f; g' getname` or `sh job.sh getname` ends as one does.
 */
static bool shell(const char *program)
{
    size_t length = strlen(program);

    return length >= 2 && strcmp(program + length - 2, "sh") == 0;
}

bool ancestor_wraps_us(const struct ancestor *ancestor)
{
    static char ours[COMMAND_LINE_SIZE];
    static char theirs[COMMAND_LINE_SIZE];
    size_t our_length = read_command_line(getpid(), ours, sizeof(ours));
    size_t their_length = read_command_line(ancestor->pid, theirs, sizeof(theirs));

    if (our_length == 0 || their_length <= our_length || shell(theirs))
        return false;

    const char *tail = theirs + their_length - our_length;

    return tail[-1] == '\0' && memcmp(tail, ours, our_length) == 0;
}

typedef bool pipe_test(uint64_t pipe, const void *context);

/* Whether any pipe that a process has open for `access`, S_IRUSR or S_IWUSR, passes a test. */
static bool any_pipe(int32_t pid, mode_t access, pipe_test *test, const void *context)
{
    char path[PATH_SIZE];
    bool found = false;

    snprintf(path, sizeof(path), "/proc/%d/fd", pid);

    DIR *fds = opendir(path);

    if (fds == NULL)
        return false;
    for (const struct dirent *entry; !found && (entry = readdir(fds)) != NULL;) {
        uint64_t pipe = pipe_behind(dirfd(fds), entry->d_name);
        struct stat link; /* whose mode tells how the descriptor was opened */

        found = pipe != 0 && fstatat(dirfd(fds), entry->d_name, &link, AT_SYMLINK_NOFOLLOW) == 0 &&
                (link.st_mode & access) != 0 && test(pipe, context);
    }
    closedir(fds);
    return found;
}

static bool same_pipe(uint64_t pipe, const void *wanted)
{
    return pipe == *(const uint64_t *)wanted;
}

bool ancestor_reads(int32_t pid, uint64_t pipe)
{
    return pipe != 0 && any_pipe(pid, S_IRUSR, same_pipe, &pipe);
}

/* Both ends of a pipe such as make's jobserver are inherited by everybody, and mean nothing. */
static bool leads_to_parent(uint64_t pipe, const void *context)
{
    const struct ancestor *ancestor = context;

    return ancestor_reads(ancestor->stat.parent, pipe) && !ancestor_reads(ancestor->pid, pipe);
}

bool ancestor_feeds_parent(const struct ancestor *ancestor)
{
    /* Any pipe: a shell that has redirected its output keeps the old one on another descriptor. */
    return any_pipe(ancestor->pid, S_IWUSR, leads_to_parent, ancestor);
}
