/* getname-cluster: takes this host's block of each cluster pool from etcd, and gives it back. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "arguments.h"
#include "log.h"
#include "member.h"
#include "os/file.h"
#include "os/wait.h"
#include "report.h"
#include "roster.h"

enum { RIVAL_POLL_MS = 20 };

/* Like mkdir -p, and durably: a claim is no safer than the path to it. */
static void make_directories(const char *path)
{
    char *copy = must_have(strdup(path));
    char *rest = copy;
    int dir_fd = gn_file_open(AT_FDCWD, *path == '/' ? "/" : ".", O_RDONLY | O_DIRECTORY);

    for (char *name; dir_fd >= 0 && (name = strtok_r(rest, "/", &rest)) != NULL;) {
        if (mkdirat(dir_fd, name, 0755) == 0)
            fsync(dir_fd);

        int next = gn_file_open(dir_fd, name, O_RDONLY | O_DIRECTORY);

        close(dir_fd);
        dir_fd = next;
    }
    gn_file_close(&dir_fd);
    free(copy);
}

/* One writer of claims at a time, until it exits: two would take each other for clones. */
static int become_writer(int64_t wait_ms)
{
    int64_t until_ms = gn_clock_ms() + wait_ms;
    char *path = format_text("%s/lock", state_directory());

    umask(022); /* Whoever runs us, the service's account must be able to read. */
    make_directories(state_directory());

    int fd = open(path, O_RDONLY | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0644);

    free(path);
    if (fd < 0 || access(state_directory(), W_OK) < 0) {
        log_line(LOG_ERR, "cannot write to %s: %s", state_directory(), strerror(errno));
        return EX_CANTCREAT;
    }
    while (flock(fd, LOCK_EX | LOCK_NB) < 0) {
        if (errno != EWOULDBLOCK || gn_clock_ms() > until_ms) {
            log_line(LOG_ERR, "cannot lock %s: %s", state_directory(),
                     errno == EWOULDBLOCK ? "another getname-cluster is at work" : strerror(errno));
            return EX_TEMPFAIL;
        }
        gn_sleep_ms(RIVAL_POLL_MS);
    }
    return EX_OK;
}

static int name_this_host(struct cluster_config *cluster)
{
    char name[CLAIM_HOST_MAX + 1] = "";

    if (cluster->host != NULL)
        return EX_OK;
    if (gethostname(name, CLAIM_HOST_MAX) < 0 || *name == '\0' || strchr(name, '\n') != NULL)
        return report(EX_CONFIG, "this host has no usable name; set 'host'");
    cluster->host = must_have(strdup(name));
    return EX_OK;
}

static int act(const struct arguments *arguments, struct pool_config *pool, struct ledger *ledger,
               bool *found)
{
    report_on(pool->address.pool);

    int status = ledger_open(ledger, pool, arguments->patience_ms);

    if (status == EX_OK)
        status = name_this_host(&pool->cluster);
    if (status != EX_OK)
        return status;
    switch (arguments->action) {
    case ACTION_JOIN:
        return member_join(ledger, pool);
    case ACTION_RENEW:
        return member_renew(ledger, pool);
    case ACTION_LEAVE:
        return member_leave(ledger, pool, arguments->drain_ms);
    case ACTION_FORGET:
        return roster_forget(ledger, arguments->host, found);
    default:
        return ledger_read(ledger);
    }
}

/* One pool's failure does not hold up the others. The first decides the exit status. */
static int act_on_all(const struct arguments *arguments, struct pool_config **pools, size_t count)
{
    struct ledger *ledgers = must_have(calloc(count, sizeof(*ledgers)));
    bool found = false;
    int status = EX_OK;

    for (size_t i = 0; i < count; i++) {
        int result = act(arguments, pools[i], &ledgers[i], &found);

        if (status == EX_OK)
            status = result;
    }
    if (status == EX_OK && arguments->action == ACTION_LIST)
        (arguments->json ? roster_print_json : roster_print)(ledgers, count);
    if (status == EX_OK && arguments->action == ACTION_FORGET && !found) {
        log_line(LOG_ERR, "no host '%s' has a block; 'list' shows those that do", arguments->host);
        status = EX_NOHOST;
    }
    for (size_t i = 0; i < count; i++)
        ledger_close(&ledgers[i]);
    free(ledgers);
    return status;
}

/* getnamed goes on serving a block whose keys were deleted, though no renewal can check it. */
static int report_orphans(const struct config *config)
{
    DIR *directory = opendir(state_directory());
    int status = EX_OK;

    if (directory == NULL)
        return EX_OK;
    for (struct dirent *file; (file = readdir(directory)) != NULL;) {
        char *suffix = strrchr(file->d_name, '.');
        struct claim claim;

        if (suffix == NULL || strcmp(suffix, ".claim") != 0)
            continue;

        char *name = format_text("%.*s", (int)(suffix - file->d_name), file->d_name);
        const struct pool_config *pool = config_find(config, name);

        if ((pool == NULL || !config_is_cluster(pool)) && state_read(name, &claim) == 0 &&
            claim.state == CLAIM_JOINED) {
            log_line(LOG_ERR,
                     "pool '%s': this host has a block but no cluster keys, so it would not notice "
                     "a second owner; put the keys back, and leave before deleting them",
                     name);
            status = EX_CONFIG;
        }
        free(name);
    }
    closedir(directory);
    return status;
}

static int run(const struct arguments *arguments, const struct scope *scope, struct config *config)
{
    struct pool_config **pools = must_have(calloc(config->count + 1, sizeof(void *)));
    const char *wanted = arguments->pool;
    bool writes = arguments->action != ACTION_LIST && arguments->action != ACTION_FORGET;
    size_t count = 0;
    int status = EX_OK;

    for (size_t i = 0; i < config->count; i++) {
        struct pool_config *pool = &config->pools[i];

        if (config_is_cluster(pool) && (wanted == NULL || strcmp(wanted, pool->address.pool) == 0))
            pools[count++] = pool;
    }
    if (count == 0) {
        log_line(LOG_WARNING, "no section%s%s%s of the configuration has the key 'etcd'%s",
                 wanted ? " [" : "", wanted ? wanted : "", wanted ? "]" : "",
                 scope->system ? "" : "; cluster pools need --system");
        status = EX_NOINPUT;
    } else if (writes) {
        status = become_writer(2 * arguments->patience_ms);
    }
    if (status == EX_OK)
        status = act_on_all(arguments, pools, count);
    free(pools);
    /* The units take EX_NOINPUT for success. */
    if (writes && scope->system && wanted == NULL && report_orphans(config) != EX_OK &&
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

    signal(SIGPIPE,
           SIG_IGN); /* A message that nobody reads must not keep a pool from being shut. */
    if (gn_scope_choose(&scope, arguments.system) < 0) {
        log_line(LOG_ERR, "bad scope '%s' in GETNAME_SCOPE; use --system", getenv("GETNAME_SCOPE"));
        return EX_USAGE;
    }
    if (!config_load(&config, &scope, arguments.config_path))
        return EX_CONFIG;

    int status = run(&arguments, &scope, &config);

    config_free(&config);
    return status == EX_OK ? flush_output() : status;
}
