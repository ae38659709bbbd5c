#include "reload.h"

#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sysexits.h>
#include <unistd.h>

#include "common/log.h"

enum {
    ASKING = 0x676e,
    /* Ignored by default, so that a late answer harms no process that has the PID by then. */
    ANSWER = SIGURG,
    PATIENCE_S = 30,
};

void reload_answer(const struct signalfd_siginfo *request, int status)
{
    if (request->ssi_code == SI_QUEUE && request->ssi_int == ASKING)
        sigqueue((pid_t)request->ssi_pid, ANSWER, (union sigval){.sival_int = status});
}

/* A daemon of another user may signal root only if that user is root's saved UID, so set that. */
static int allow_answer(pid_t pid)
{
    char path[sizeof("/proc/2147483647")];
    struct stat status;

    snprintf(path, sizeof(path), "/proc/%d", pid);
    if (geteuid() != 0 || stat(path, &status) < 0 || status.st_uid == 0)
        return 0;
    return setresuid((uid_t)-1, (uid_t)-1, status.st_uid) < 0 ? -errno : 0;
}

/* Returns the daemon's status, or an error. */
static int ask(pid_t pid)
{
    sigset_t answer;
    siginfo_t info;

    sigemptyset(&answer);
    sigaddset(&answer, ANSWER);
    sigprocmask(SIG_BLOCK, &answer, NULL);
    /* Ask again each second, because the kernel drops our SIGHUP if another is still pending. */
    for (int second = 0; second < PATIENCE_S; second++) {
        if (sigqueue(pid, SIGHUP, (union sigval){.sival_int = ASKING}) < 0)
            return -errno;
        if (sigtimedwait(&answer, &info, &(struct timespec){.tv_sec = 1}) == ANSWER &&
            info.si_code == SI_QUEUE && info.si_pid == pid)
            return info.si_value.sival_int;
    }
    return -ETIMEDOUT;
}

int reload_request(const char *pid_text)
{
    char *end;
    long long pid = strtoll(pid_text, &end, 10);

    if (*end != '\0' || pid < 1 || pid > INT_MAX) {
        log_line(LOG_ERR, "--reload needs the daemon's PID, not '%s'", pid_text);
        return EX_USAGE;
    }

    int status = allow_answer((pid_t)pid);

    if (status == 0)
        status = ask((pid_t)pid);
    if (status == -ETIMEDOUT)
        log_line(LOG_ERR,
                 "process %lld has not answered in %d s; if it is an older getnamed, restart it",
                 pid, PATIENCE_S);
    else if (status < 0)
        log_line(LOG_ERR, "cannot signal process %lld: %s", pid, strerror(-status));
    else if (status == EX_CONFIG)
        log_line(LOG_ERR, "the daemon has refused its configuration; its log says why");
    else if (status != EX_OK)
        log_line(LOG_ERR, "the daemon has reloaded, but a pool is not ready; its log says why");
    return status < 0 ? EX_UNAVAILABLE : status;
}
