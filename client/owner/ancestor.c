#include "owner/ancestor.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "os/file.h"

enum { PATH_SIZE = 64, COMMAND_LINE_SIZE = 16384 };

static bool proc_is_ours(void)
{
    static int ours = -1;

    if (ours < 0)
        ours = gn_procfs_ours();
    return ours != 0;
}

static const char *last_part(const char *path)
{
    const char *slash = strrchr(path, '/');

    return slash != NULL ? slash + 1 : path;
}

/* Matches names such as bash, ksh93, zsh-5.9 and "dash (deleted)". */
static bool named_as_shell(const char *program)
{
    size_t length = strcspn(program, "-. 0123456789");

    return length >= 2 && strncmp(program + length - 2, "sh", 2) == 0;
}

bool ancestor_read(struct ancestor *ancestor, int32_t pid)
{
    char executable[PATH_MAX] = "";
    char path[PATH_SIZE];

    *ancestor = (struct ancestor){.pid = pid};
    snprintf(path, sizeof(path), "/proc/%d/exe", pid);
    /* The executable needs the same permission as the descriptors, so it serves as a test. */
    if (pid <= 0 || !proc_is_ours() || gn_procfs_stat(pid, &ancestor->stat) < 0 ||
        (readlink(path, executable, sizeof(executable) - 1) < 0 && errno != ENOENT))
        return false;
    snprintf(ancestor->program, sizeof(ancestor->program), "%.31s", last_part(executable));
    ancestor->shell =
        named_as_shell(ancestor->program) || strstr(ancestor->program, "busybox") != NULL;
    ancestor->input = channel_of(pid, STDIN_FILENO);
    ancestor->output = channel_of(pid, STDOUT_FILENO);
    return true;
}

int32_t ancestor_above(int32_t pid)
{
    struct procfs_stat stat;

    if (pid == getpid())
        return getppid();
    return proc_is_ours() && gn_procfs_stat(pid, &stat) == 0 ? stat.parent : 0;
}

int ancestor_depth(int32_t pid)
{
    struct procfs_stat above = {.parent = getppid()};
    struct procfs_stat wanted = {0};
    int depth = 1;

    if (pid == getpid())
        return 0;
    if (pid > 0 && pid == above.parent)
        return 1;
    if (pid <= 0 || !proc_is_ours())
        return -1;
    gn_procfs_stat(pid, &wanted);
    for (; above.parent != pid; depth++) {
        /* An ancestor that is older than `pid` cannot descend from it, so the search ends. */
        if (gn_procfs_stat(above.parent, &above) < 0 || above.start < wanted.start)
            return -1;
    }
    return depth;
}

/* Returns the length of the command line, in which each word ends with a NUL. */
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

bool ancestor_wraps_us(const struct ancestor *ancestor)
{
    static char ours[COMMAND_LINE_SIZE];
    static char theirs[COMMAND_LINE_SIZE];
    size_t our_length = read_command_line(getpid(), ours, sizeof(ours));
    size_t their_length = read_command_line(ancestor->pid, theirs, sizeof(theirs));

    /* A shell is not a wrapper, though the command line `sh -c 'f; g' getname` ends with ours. */
    if (our_length == 0 || their_length <= our_length || named_as_shell(last_part(theirs)))
        return false;

    const char *tail = theirs + their_length - our_length;

    return tail[-1] == '\0' && memcmp(tail, ours, our_length) == 0;
}

bool ancestor_runs_only_us(const struct ancestor *ancestor)
{
    static char line[COMMAND_LINE_SIZE];
    size_t length = ancestor->shell ? read_command_line(ancestor->pid, line, sizeof(line)) : 0;
    size_t option = strnlen(line, length) + 1;

    if (option + sizeof("-c") >= length || strcmp(line + option, "-c") != 0)
        return false;

    const char *script = line + option + sizeof("-c");
    size_t word = strcspn(script, " \t<>");

    return strpbrk(script, ";&|(`\n") == NULL && word == strlen(program_invocation_name) &&
           strncmp(script, program_invocation_name, word) == 0;
}

typedef bool channel_test(channel found, const void *context);

/* The first channel that passes `test`, among those open for `access` (S_IRUSR or S_IWUSR). */
static channel find_open(int32_t pid, mode_t access, channel_test *test, const void *context)
{
    char path[PATH_SIZE];
    channel found = 0;

    snprintf(path, sizeof(path), "/proc/%d/fd", pid);

    DIR *fds = opendir(path);

    if (fds == NULL)
        return 0;
    for (const struct dirent *entry; found == 0 && (entry = readdir(fds)) != NULL;) {
        channel behind = channel_behind(dirfd(fds), entry->d_name);
        struct stat link; /* the link's mode tells how the descriptor was opened */

        if (behind != 0 && fstatat(dirfd(fds), entry->d_name, &link, AT_SYMLINK_NOFOLLOW) == 0 &&
            (link.st_mode & access) != 0 && test(behind, context))
            found = behind;
    }
    closedir(fds);
    return found;
}

static bool same(channel found, const void *wanted)
{
    return found == *(const channel *)wanted;
}

bool ancestor_reads(int32_t pid, channel way)
{
    channel end = channel_far_end(way);

    /* A pipeline's stage may move the channel to its standard input during the scan. */
    return end != 0 &&
           (find_open(pid, S_IRUSR, same, &end) != 0 || channel_of(pid, STDIN_FILENO) == end);
}

bool ancestor_writes(int32_t pid, channel wanted)
{
    return find_open(pid, S_IWUSR, same, &wanted) != 0;
}

/*
 * Whether the ancestor's parent reads `pipe`. A pipe of which the ancestor has both ends does
 * not count, since everybody inherits both ends of a pipe such as make's jobserver. The
 * exception is mksh, which leaves both ends of its own pipe open in a $(...).
 */
static bool leads_to_parent(channel pipe, const void *context)
{
    const struct ancestor *ancestor = context;
    int32_t parent = ancestor->stat.parent;

    if (!ancestor_reads(parent, pipe))
        return false;
    if (pipe == ancestor->output || !ancestor_reads(ancestor->pid, pipe))
        return true;
    return strstr(ancestor->program, "ksh") != NULL && (pipe & CHANNEL_SOCKET) == 0 &&
           !ancestor_reads(ancestor_above(parent), pipe);
}

channel ancestor_pipe_to_parent(const struct ancestor *ancestor)
{
    return find_open(ancestor->pid, S_IWUSR, leads_to_parent, ancestor);
}

static bool made_for_pipeline(channel found, const void *context)
{
    const struct ancestor *ancestor = context;

    return (found & CHANNEL_SOCKET) != 0 && found != ancestor->input &&
           !ancestor_writes(ancestor_above(ancestor->stat.parent), found);
}

channel ancestor_lasting_output(const struct ancestor *ancestor)
{
    if ((ancestor->output & CHANNEL_SPOOL) == 0 ||
        ancestor_writes(ancestor->stat.parent, ancestor->output))
        return ancestor->output;
    return find_open(ancestor->pid, S_IWUSR, made_for_pipeline, ancestor);
}

char *ancestor_children(int32_t pid)
{
    char path[PATH_SIZE];
    char *list = NULL;
    size_t size = 0;

    snprintf(path, sizeof(path), "/proc/%d/task/%d/children", pid, pid);

    FILE *file = fopen(path, "re");

    if (file == NULL)
        return NULL;
    if (getline(&list, &size, file) < 0) {
        free(list);
        list = NULL;
    }
    fclose(file);
    return list;
}

int32_t ancestor_next_child(char **next)
{
    return *next != NULL ? (int32_t)strtol(*next, next, 10) : 0;
}

int32_t ancestor_awaited(int32_t pid)
{
    char before[512] = "";
    char after[512] = "";
    char path[PATH_SIZE];

    snprintf(path, sizeof(path), "/proc/%d/stat", pid);
    gn_file_read(path, before, sizeof(before));

    char *children = ancestor_children(pid);
    int32_t youngest = 0;
    int32_t child;

    for (char *next = children; (child = ancestor_next_child(&next)) > 0;)
        youngest = child;
    free(children);
    /*
     * If the process had woken and reaped a child meanwhile, its counts of page faults would
     * differ.
     */
    gn_file_read(path, after, sizeof(after));
    return strstr(before, ") S ") != NULL && strcmp(before, after) == 0 ? youngest : -1;
}
