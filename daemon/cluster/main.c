/* getname-cluster: takes this host's block of each cluster pool from etcd, and gives it back. */
#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include "arguments.h"
#include "claims.h"
#include "common/log.h"
#include "forget.h"
#include "list.h"
#include "member.h"
#include "report.h"

/* What an action carries from one pool to the next. */
struct run {
    const struct arguments *arguments;
    struct reaping reaping;
    bool found; /* the host to forget had a block */
};

static int act(struct run *run, const struct pool_config *pool, struct ledger *ledger)
{
    const struct arguments *arguments = run->arguments;

    report_on(pool->address.pool);
    ledger_open(ledger, pool, arguments->timeout_ms);
    switch (arguments->action) {
    case ACTION_JOIN:
        return member_join(ledger, pool);
    case ACTION_RENEW:
        return member_renew(ledger, pool);
    case ACTION_LEAVE:
        return member_leave(ledger, pool, arguments->drain_ms);
    case ACTION_FORGET:
        return forget_host(ledger, arguments->host, &run->found);
    case ACTION_REAP:
        return forget_reap(ledger, &run->reaping);
    default:
        return ledger_read(ledger);
    }
}

/* One pool's failure does not hold up the others. The first decides the exit status. */
static int act_on_all(struct run *run, const struct pool_config **pools, size_t count)
{
    const struct arguments *arguments = run->arguments;
    struct ledger *ledgers = must_have(calloc(count, sizeof(*ledgers)));
    int status = EX_OK;

    for (size_t i = 0; i < count; i++) {
        int result = act(run, pools[i], &ledgers[i]);

        if (status == EX_OK)
            status = result;
    }
    if (status == EX_OK && arguments->action == ACTION_LIST)
        (arguments->json ? list_print_json : list_print)(ledgers, count);
    if (status == EX_OK && arguments->action == ACTION_FORGET && !run->found) {
        log_line(LOG_ERR, "no host '%s' has a block; 'list' shows those that do", arguments->host);
        status = EX_NOHOST;
    }
    for (size_t i = 0; i < count; i++)
        ledger_close(&ledgers[i]);
    free(ledgers);
    return status;
}

static int act_on_configured(const struct arguments *arguments, const struct scope *scope,
                             const struct config *config)
{
    const struct pool_config **pools = must_have(calloc(config->count + 1, sizeof(void *)));
    const char *wanted = arguments->pool;
    enum action action = arguments->action;
    bool writes = action == ACTION_JOIN || action == ACTION_RENEW || action == ACTION_LEAVE;
    struct run run = {
        .arguments = arguments,
        .reaping = {.unseen_ms = arguments->unseen_ms, .dry_run = arguments->dry_run},
    };
    size_t count = 0;
    int status = EX_OK;

    for (size_t i = 0; i < config->count; i++) {
        const struct pool_config *pool = &config->pools[i];

        if (config_is_cluster(pool) && (wanted == NULL || strcmp(wanted, pool->address.pool) == 0))
            pools[count++] = pool;
    }
    if (count == 0) {
        log_line(LOG_WARNING, "no section%s%s%s of the configuration has the key 'etcd'%s",
                 wanted ? " [" : "", wanted ? wanted : "", wanted ? "]" : "",
                 scope->system ? "" : "; cluster pools need --system");
        status = EX_NOINPUT;
    } else if (writes) {
        status = claims_become_writer(2 * arguments->timeout_ms);
    } else if (action == ACTION_REAP) {
        status = forget_read_alive(&run.reaping, arguments->alive_path);
    }
    if (status == EX_OK)
        status = act_on_all(&run, pools, count);
    forget_free_alive(&run.reaping);
    free(pools);
    /* The units take EX_NOINPUT for success. */
    if (writes && scope->system && wanted == NULL && claims_report_orphans(config) != EX_OK &&
        (status == EX_OK || status == EX_NOINPUT))
        status = EX_CONFIG;
    return status;
}

int main(int argc, char **argv)
{
    log_program = "getname-cluster";

    struct arguments arguments = arguments_parse(argc, argv);
    struct config config;
    struct scope scope;
    int status;

    /* A message that nobody reads must not keep a pool from being shut. */
    signal(SIGPIPE, SIG_IGN);
    if (arguments.action == ACTION_SUSPEND) {
        status = claims_become_writer(2 * arguments.timeout_ms);
        return status == EX_OK ? claims_suspend(arguments.pool) : status;
    }
    status = program_configure(&arguments.program, &scope, &config);
    if (status != EX_OK)
        return status;
    status = act_on_configured(&arguments, &scope, &config);
    config_free(&config);
    return status == EX_OK ? program_flush() : status;
}
