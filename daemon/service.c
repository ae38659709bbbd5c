#include "service.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/resource.h>
#include <sysexits.h>

#include "log.h"
#include "notify.h"
#include "os/file.h"
#include "pool/guard.h"
#include "registry.h"

static const int handled_signals[] = {SIGTERM, SIGINT, SIGHUP};

enum { SIGNALS = sizeof(handled_signals) / sizeof(handled_signals[0]) };

struct service {
    const struct scope *scope;
    const char *config_path;
    struct config *config;
    struct registry registry;
    uv_signal_t signals[SIGNALS];
    uv_timer_t watchdog;
};

static void reload(struct service *service)
{
    struct config fresh;

    notify_send("RELOADING=1");
    if (config_load(&fresh, service->scope, service->config_path)) {
        config_free(service->config);
        *service->config = fresh;
        registry_reconfigure(&service->registry);
        log_line(LOG_INFO, "reloaded");
    } else {
        log_line(LOG_WARNING, "reload failed: keeping the old settings");
    }
    notify_send("READY=1");
}

/* Closes every handle, which ends the loop. Pools and their names stay as they are. */
static void stop(struct service *service)
{
    sigset_t all;

    /* Closing the handles restores the default actions, and a second signal must not kill us. */
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, NULL);
    notify_send("STOPPING=1");
    log_line(LOG_INFO, "stopping");
    registry_stop(&service->registry);
    uv_close((uv_handle_t *)&service->watchdog, NULL);
    for (size_t i = 0; i < SIGNALS; i++)
        uv_close((uv_handle_t *)&service->signals[i], NULL);
}

static void on_signal(uv_signal_t *handle, int signal_number)
{
    if (signal_number == SIGHUP)
        reload(handle->data);
    else
        stop(handle->data);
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

    if (error < 0) {
        log_line(LOG_ERR, "cannot start the event loop: %s", uv_strerror(error));
        return EX_OSERR;
    }
    for (size_t i = 0; i < SIGNALS; i++) {
        uv_signal_init(&loop, &service->signals[i]);
        service->signals[i].data = service;
        uv_signal_start(&service->signals[i], on_signal, handled_signals[i]);
    }
    uv_timer_init(&loop, &service->watchdog);
    if (watchdog_ms != 0)
        uv_timer_start(&service->watchdog, on_watchdog, 0, watchdog_ms);
    registry_start(&service->registry, &loop, service->scope, service->config);
    log_line(LOG_INFO, "ready in scope '%s'", service->scope->name);
    notify_send("READY=1");
    uv_run(&loop, UV_RUN_DEFAULT);
    uv_loop_close(&loop);
    return EX_OK;
}

int service_run(const struct scope *scope, const char *config_path, struct config *config)
{
    struct service service = {.scope = scope, .config_path = config_path, .config = config};
    int dir_fd = gn_file_open(AT_FDCWD, SHM_DIRECTORY, O_RDONLY | O_DIRECTORY);
    int error = dir_fd < 0 ? dir_fd : gn_guard_take_scope(dir_fd, scope);
    int status = EX_OSERR;

    if (error == -EBUSY) {
        log_line(LOG_ERR, "another getnamed is already running in scope '%s'", scope->name);
        status = EX_UNAVAILABLE;
    } else if (error < 0) {
        log_line(LOG_ERR, "cannot use " SHM_DIRECTORY ": %s", strerror(-error));
    } else {
        signal(SIGPIPE, SIG_IGN); /* A log that nobody reads is no reason to stop. */
        raise_descriptor_limit();
        status = run_loop(&service);
    }
    gn_file_close(&dir_fd);
    return status;
}
