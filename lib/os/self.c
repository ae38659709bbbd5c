#include "os/self.h"

#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "os/file.h"
#include "os/kernel.h"
#include "os/pidfd.h"

/* What a child must not inherit. The kernel zeroes this page on any kind of fork. */
static struct forgotten {
    _Atomic uint64_t epoch;
    _Atomic uint64_t pid_ns;
    _Atomic int32_t pid;
} * forgotten;

/* The last epoch issued. A child inherits this, so its epoch differs from every ancestor's. */
static _Atomic uint64_t epochs;

static void forget(void)
{
    forgotten->epoch = 0;
    forgotten->pid_ns = 0;
}

static void set_up(void)
{
    void *page =
        mmap(NULL, sizeof(*forgotten), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

    if (page == MAP_FAILED)
        return;
    forgotten = page;
    madvise(page, sizeof(*forgotten), MADV_WIPEONFORK);
    /* For emulators and old kernels, which ignore that advice. */
    pthread_atfork(NULL, NULL, forget);
}

uint64_t gn_self_namespace(const char *kind)
{
    char path[32];
    char link[48] = "";

    snprintf(path, sizeof(path), "/proc/self/ns/%s", kind);
    if (readlink(path, link, sizeof(link) - 1) < 0)
        return 0;

    const char *bracket = strchr(link, '['); /* as in "pid:[4026531836]" */

    return bracket != NULL ? strtoull(bracket + 1, NULL, 10) : 0;
}

static uint64_t pid_namespace(void)
{
    uint64_t inode = gn_self_namespace("pid");

    if (inode != 0)
        return inode;
    /* /proc is there, but the kernel was built without PID namespaces. */
    if (errno == ENOENT && gn_self_namespace("mnt") != 0)
        return INITIAL_PID_NS;

    int pidfd = gn_pidfd_open(getpid());

    inode = pidfd >= 0 ? gn_pidfd_namespace(pidfd) : 0;
    gn_file_close(&pidfd);
    return inode;
}

int gn_self(struct self *self)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    uint64_t unset = 0;

    pthread_once(&once, set_up);
    if (forgotten == NULL)
        return -ENOMEM;
    if (forgotten->epoch == 0) {
        forgotten->pid_ns = pid_namespace();
        forgotten->pid = getpid();
        atomic_compare_exchange_strong(&forgotten->epoch, &unset, ++epochs);
    }
    *self = (struct self){
        .current = &forgotten->epoch,
        .epoch = forgotten->epoch,
        .pid_ns = forgotten->pid_ns,
        .pid = forgotten->pid,
    };
    return 0;
}
