#include "claims.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/claim.h"
#include "common/log.h"
#include "os/file.h"
#include "os/wait.h"
#include "report.h"
#include "serving.h"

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

int claims_become_writer(int64_t wait_ms)
{
    int64_t until_ms = gn_clock_ms() + wait_ms;
    char *path = format_text("%s/lock", claim_directory());

    umask(022); /* Whoever runs us, the service's account must be able to read. */
    make_directories(claim_directory());

    int fd = open(path, O_RDONLY | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0644);

    free(path);
    if (fd < 0 || access(claim_directory(), W_OK) < 0) {
        log_line(LOG_ERR, "cannot write to %s: %s", claim_directory(), strerror(errno));
        return EX_CANTCREAT;
    }
    while (flock(fd, LOCK_EX | LOCK_NB) < 0) {
        if (errno != EWOULDBLOCK || gn_clock_ms() > until_ms) {
            log_line(LOG_ERR, "cannot lock %s: %s", claim_directory(),
                     errno == EWOULDBLOCK ? "another getname-cluster is at work" : strerror(errno));
            return EX_TEMPFAIL;
        }
        gn_sleep_ms(RIVAL_POLL_MS);
    }
    return EX_OK;
}

typedef int visit_claim(const struct address *address, struct claim *claim, const void *context);

/* Visits each claim that gives names. The first failure decides the exit status. */
static int for_each_block(visit_claim *visit, const void *context)
{
    DIR *directory = opendir(claim_directory());
    struct scope scope;
    int status = EX_OK;

    if (directory == NULL)
        return EX_OK;
    gn_scope_choose(&scope, true);
    for (struct dirent *file; (file = readdir(directory)) != NULL;) {
        const char *suffix = strrchr(file->d_name, '.');
        struct address address;
        struct claim claim;

        if (suffix == NULL || strcmp(suffix, ".claim") != 0)
            continue;

        char *pool = format_text("%.*s", (int)(suffix - file->d_name), file->d_name);

        if (gn_address_make(&address, &scope, pool) == 0 && claim_read(pool, &claim) == 0 &&
            claim.state == CLAIM_JOINED) {
            report_on(pool);

            int result = visit(&address, &claim, context);

            if (status == EX_OK)
                status = result;
        }
        free(pool);
    }
    closedir(directory);
    return status;
}

static int report_orphan(const struct address *address, struct claim *claim, const void *config)
{
    const struct pool_config *pool = config_find(config, address->pool);

    (void)claim;
    if (pool != NULL && config_is_cluster(pool))
        return EX_OK;
    return report(EX_CONFIG, "this host has a block but no cluster keys, so it would not notice "
                             "a second owner; put the keys back, and leave before deleting them");
}

int claims_report_orphans(const struct config *config)
{
    return for_each_block(report_orphan, config);
}

static int suspend(const struct address *address, struct claim *claim, const void *pool)
{
    if (pool != NULL && strcmp(pool, address->pool) != 0)
        return EX_OK;
    /* The claim keeps its lineage and token, so the next join finds the same block. */
    claim->state = CLAIM_JOINING;
    serving_shut(address, claim);
    return report(EX_OK, "gives no names until this host joins again; it keeps its block in etcd");
}

int claims_suspend(const char *pool)
{
    struct claim claim;

    if (pool != NULL && claim_read(pool, &claim) == 0 && claim.state == CLAIM_NONE) {
        report_on(pool);
        return report(EX_NOINPUT, "this host has no claim for it in %s", claim_directory());
    }
    return for_each_block(suspend, pool);
}
