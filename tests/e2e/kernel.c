/* An LD_PRELOAD shim that gives the answers of another kernel: those named in $IMITATE. */
#include <dlfcn.h>
#include <errno.h>
#include <linux/filter.h>
#include <linux/magic.h>
#include <linux/seccomp.h>
#include <poll.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/utsname.h>
#include <sys/vfs.h>
#include <time.h>
#include <unistd.h>

#define REAL(function) ((__typeof__(&(function)))dlsym(RTLD_NEXT, #function))

static bool imitating(const char *trait)
{
    const char *traits = getenv("IMITATE");

    return traits != NULL && strstr(traits, trait) != NULL;
}

static bool is_pidfd(int fd)
{
    int error = errno;
    /* The descriptor is checked before the signal's number. */
    bool pidfd = syscall(SYS_pidfd_send_signal, fd, -1, NULL, 0) < 0 && errno != EBADF;

    errno = error;
    return pidfd;
}

static void deny(unsigned call, unsigned error)
{
    struct sock_filter code[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, call, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | error),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    struct sock_fprog filter = {sizeof(code) / sizeof(code[0]), code};

    if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) < 0 ||
        prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) < 0)
        abort();
}

__attribute__((constructor)) static void install_filters(void)
{
    if (imitating("no-pidfd"))
        deny(SYS_pidfd_open, ENOSYS);
    if (imitating("forbidden-pidfd"))
        deny(SYS_pidfd_open, EPERM);
    if (imitating("quota"))
        deny(SYS_fallocate, EDQUOT);
}

int fstatfs64(int fildes, struct statfs64 *buf)
{
    int result = REAL(fstatfs64)(fildes, buf);

    if (imitating("no-pidfs") && is_pidfd(fildes))
        buf->f_type = ANON_INODE_FS_MAGIC;
    return result;
}

int ioctl(int fd, unsigned long request, ...)
{
    va_list arguments;

    va_start(arguments, request);

    void *argument = va_arg(arguments, void *);

    va_end(arguments);
    if (imitating("no-pidfs") && is_pidfd(fd)) {
        errno = ENOTTY;
        return -1;
    }
    return REAL(ioctl)(fd, request, argument);
}

/* A 32-bit 6.12 numbers a pidfd's inode afresh whenever nobody has it open. */
int fstat64(int fd, struct stat64 *buf)
{
    int result = REAL(fstat64)(fd, buf);

    if (imitating("32-bit") && is_pidfd(fd))
        buf->st_ino = (ino_t)getpid();
    return result;
}

/* The clocks are ahead by a second for each byte of the file $SKIPPED. */
int clock_gettime(clockid_t clock_id, struct timespec *tp)
{
    const char *file = getenv("SKIPPED");
    struct stat skipped;
    int result = REAL(clock_gettime)(clock_id, tp);

    if (imitating("skipping") && file != NULL && stat(file, &skipped) == 0)
        tp->tv_sec += skipped.st_size;
    return result;
}

int uname(struct utsname *name)
{
    int result = REAL(uname)(name);

    if (imitating("32-bit")) {
        snprintf(name->release, sizeof(name->release), "6.12.9");
        snprintf(name->machine, sizeof(name->machine), "armv7l");
    }
    return result;
}

/* Every other poll of a pidfd comes just as a second thread of its process execs. */
int poll(struct pollfd *fds, nfds_t nfds, int timeout)
{
    static unsigned polls;

    if (imitating("flicker") && nfds == 1 && is_pidfd(fds->fd) && polls++ % 2 == 0) {
        fds->revents = POLLIN;
        return 1;
    }
    return REAL(poll)(fds, nfds, timeout);
}

ssize_t read(int fd, void *buf, size_t nbytes)
{
    ssize_t length = REAL(read)(fd, buf, nbytes);

    if (length <= 0)
        return length;

    char *nspid = memmem(buf, (size_t)length, "\nNSpid:", strlen("\nNSpid:"));

    /* Only a pidfd's fdinfo starts so and has that line, which is its last. */
    if (imitating("no-nspid") && nspid != NULL && memcmp(buf, "pos:", strlen("pos:")) == 0)
        return nspid + 1 - (char *)buf;
    /* Until 5.11, a time namespace had offsets that start times in /proc took no notice of. */
    if (imitating("unshifted") && memmem(buf, (size_t)length, "\nboottime ", 10) != NULL)
        return snprintf(buf, nbytes, "monotonic 0 0\nboottime 9999 0\n");
    return length;
}
