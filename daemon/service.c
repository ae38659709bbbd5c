#include "service.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <sysexits.h>
#include <unistd.h>

#include "common/log.h"
#include "getname.h"
#include "notify.h"
#include "os/file.h"
#include "pool/directory.h"
#include "pool/guard.h"
#include "registry.h"
#include "reload.h"

struct service {
    const struct scope *scope;
    const char *config_path;
    struct config *config;
    struct registry registry;
    int signal_fd; /* uv_signal would not say who sent one */
    uv_poll_t signals;
    uv_timer_t watchdog;
};

/* Returns the exit status for `getnamed --reload`. */
static int reload(struct service *service)
{
    struct config fresh;
    int status = EX_CONFIG;

    notify_send("RELOADING=1");
    if (config_load(&fresh, service->scope, service->config_path)) {
        config_free(service->config);
        *service->config = fresh;
        status = registry_reconfigure(&service->registry) ? EX_OK : EX_CANTCREAT;
        log_line(LOG_INFO, "reloaded");
    } else {
        log_line(LOG_WARNING, "reload failed: keeping the old settings");
    }
    notify_send("READY=1");
    return status;
}

/* Closes every handle, which ends the loop. Pools and their names stay as they are. */
static void stop(struct service *service)
{
    notify_send("STOPPING=1");
    log_line(LOG_INFO, "stopping");
    registry_stop(&service->registry);
    uv_close((uv_handle_t *)&service->watchdog, NULL);
    uv_close((uv_handle_t *)&service->signals, NULL);
}

static void on_signal(uv_poll_t *poll, int status, int events)
{
    struct service *service = poll->data;
    struct signalfd_siginfo info;

    (void)status;
    (void)events;
    if (read(service->signal_fd, &info, sizeof(info)) != (ssize_t)sizeof(info))
        return;
    if (info.ssi_signo == SIGHUP)
        reload_answer(&info, reload(service));
    else
        stop(service);
}

static int listen_for_signals(struct service *service, uv_loop_t *loop)
{
    sigset_t handled;

    sigemptyset(&handled);
    sigaddset(&handled, SIGTERM);
    sigaddset(&handled, SIGINT);
    sigaddset(&handled, SIGHUP);
    sigprocmask(SIG_BLOCK, &handled, NULL);
    service->signal_fd = signalfd(-1, &handled, SFD_NONBLOCK | SFD_CLOEXEC);
    if (service->signal_fd < 0)
        return -errno;

    int error = uv_poll_init(loop, &service->signals, service->signal_fd);

    service->signals.data = service;
    return error < 0 ? error : uv_poll_start(&service->signals, UV_READABLE, on_signal);
}

static void on_watchdog(uv_timer_t *timer)
{
    (void)timer;
    notify_send("WATCHDOG=1");
}

/* We want a descriptor for each holder, and never call select(). */
static void raise_descriptor_limit(void)
{
    struct rlimit limit;

    if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = limit.rlim_max;
        setrlimit(RLIMIT_NOFILE, &limit);
    }
}

static int run_loop(struct service *service)
{
    uint64_t watchdog_ms = notify_watchdog_ms();
    uv_loop_t loop;
    int error = uv_loop_init(&loop);

    if (error == 0)
        error = listen_for_signals(service, &loop);
    if (error < 0) {
        log_line(LOG_ERR, "cannot start the event loop: %s", uv_strerror(error));
        return EX_OSERR;
    }
    uv_timer_init(&loop, &service->watchdog);
    if (watchdog_ms != 0)
        uv_timer_start(&service->watchdog, on_watchdog, 0, watchdog_ms);
    registry_start(&service->registry, &loop, service->scope, service->config);
    log_line(LOG_INFO, "ready in scope '%s'", service->scope->name);
    notify_send("READY=1");
    uv_run(&loop, UV_RUN_DEFAULT);
    uv_loop_close(&loop);
    gn_file_close(&service->signal_fd);
    return EX_OK;
}

int service_run(const struct scope *scope, const char *config_path, struct config *config)
{
    struct service service = {.scope = scope, .config_path = config_path, .config = config};
    int dir_fd = gn_directory_open();
    int error = dir_fd < 0 ? dir_fd : gn_guard_take_scope(dir_fd, scope);
    int status = EX_OSERR;

    if (error == -EBUSY) {
        log_line(LOG_ERR, "another getnamed is already running in scope '%s'", scope->name);
        status = EX_UNAVAILABLE;
    } else if (error < 0) {
        log_line(LOG_ERR, "cannot use %s: %s", gn_directory_path(), getname_strerror(error));
    } else {
        signal(SIGPIPE, SIG_IGN); /* A log that nobody reads is no reason to stop. */
        raise_descriptor_limit();
        status = run_loop(&service);
    }
    gn_file_close(&dir_fd);
    return status;
}
