#include "child/descendants.h"

#include <dirent.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "os/file.h"
#include "os/kernel.h"
#include "os/pidfd.h"

enum { MARK_ALL = 0x676e616c }; /* arbitrary */

/* Lists the processes that started no earlier than `start`, as far as memory allows. */
static struct descendants started_since(uint64_t start)
{
    struct descendants found = {0};
    DIR *proc = opendir("/proc");

    if (proc == NULL)
        return found;
    for (const struct dirent *entry; (entry = readdir(proc)) != NULL;) {
        struct descendant process = {.pid = (pid_t)strtol(entry->d_name, NULL, 10)};

        if (process.pid <= 0 || gn_procfs_stat(process.pid, &process.stat) < 0 ||
            process.stat.start < start || (process.stat.state == 'Z' && process.stat.threads == 1))
            continue;

        struct descendant *longer = realloc(found.list, (found.count + 1) * sizeof(process));

        if (longer == NULL)
            break;
        found.list = longer;
        found.list[found.count++] = process;
    }
    closedir(proc);
    return found;
}

/* Moves the children of `parent` to position `end` and after it. Returns the new end. */
static size_t move_children(struct descendants *all, size_t end, struct descendant parent)
{
    for (size_t i = end; i < all->count; i++) {
        struct descendant process = all->list[i];

        /* A process that is older than its "parent" had an earlier owner of that PID as parent. */
        if (process.stat.parent == parent.pid && process.stat.start >= parent.stat.start) {
            all->list[i] = all->list[end];
            all->list[end++] = process;
        }
    }
    return end;
}

struct descendants descendants_find(pid_t root)
{
    struct descendant top = {.pid = root};

    if (!gn_procfs_ours() || gn_procfs_stat(root, &top.stat) < 0)
        return (struct descendants){0};

    struct descendants found = started_since(top.stat.start);
    size_t end = move_children(&found, 0, top);

    for (size_t i = 0; i < end; i++)
        end = move_children(&found, end, found.list[i]);
    found.count = end;
    return found;
}

bool descendants_include(pid_t pid)
{
    struct procfs_stat stat = {.parent = pid};

    while (gn_procfs_stat(stat.parent, &stat) == 0) {
        if (stat.parent == getpid())
            return true;
    }
    return false;
}

static bool signal_by_pidfd(const struct descendant *descendant, int signal_number, siginfo_t *info)
{
    /* If the start time still matches after the pidfd is open, the pidfd is the right process's. */
    int pidfd = gn_pidfd_open(descendant->pid);
    struct procfs_stat now;

    if (pidfd < 0)
        return false;

    bool sent = gn_procfs_stat(descendant->pid, &now) == 0 && now.start == descendant->stat.start &&
                syscall(SYS_pidfd_send_signal, pidfd, signal_number, info, 0) == 0;

    gn_file_close(&pidfd);
    return sent;
}

bool descendant_signal(const struct descendant *descendant, int signal_number)
{
    if (descendant->stat.parent == getpid())
        return kill(descendant->pid, signal_number) == 0;
    return signal_by_pidfd(descendant, signal_number, NULL);
}

bool descendant_signal_marked(const struct descendant *descendant, int signal_number)
{
    siginfo_t info = {.si_signo = signal_number, .si_code = SI_QUEUE};

    info.si_pid = getpid();
    info.si_uid = getuid();
    info.si_value.sival_int = MARK_ALL;
    /* Without pidfds only our children are reached, so their signal must not be marked. */
    return signal_by_pidfd(descendant, signal_number, &info) ||
           descendant_signal(descendant, signal_number);
}

bool descendants_all_signalled(int code, int value)
{
    return code == SI_QUEUE && value == MARK_ALL;
}
