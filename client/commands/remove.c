/* getname remove */
#include <errno.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sysexits.h>

#include "admin/snapshot.h"
#include "commands/commands.h"
#include "common/scope.h"
#include "os/file.h"
#include "os/procfs.h"
#include "output/kept.h"
#include "output/report.h"
#include "output/survey.h"
#include "pool/guard.h"

enum { USERS_SIZE = 96 };

/* /proc/locks gives no process for an OFD lock, but each descriptor's fdinfo has its own. */
static bool carries_guard(const char *fdinfo, const struct address *address)
{
    char text[1024];

    if (gn_file_read(fdinfo, text, sizeof(text)) < 0)
        return false;
    /* As in "lock: 1: OFDLCK ADVISORY READ -1 00:18:1 FIRST LAST". */
    for (char *line = strstr(text, "OFDLCK"); line != NULL; line = strstr(line + 1, "OFDLCK")) {
        const char *last = memrchr(line, ' ', strcspn(line, "\n"));

        if (last != NULL && gn_guard_at(address, strtoll(last, NULL, 10)))
            return true;
    }
    return false;
}

/* Names the first process in /proc that holds the pool's guard lock, and counts the others. */
static void name_users(char text[USERS_SIZE], const struct address *address)
{
    glob_t fdinfos = {0};
    long first = 0;
    long latest = 0;
    int count = 0;

    glob("/proc/[0-9]*/fdinfo/*", GLOB_NOSORT, NULL, &fdinfos);
    for (size_t i = 0; i < fdinfos.gl_pathc; i++) {
        long pid = strtol(fdinfos.gl_pathv[i] + strlen("/proc/"), NULL, 10);

        if (pid != latest && carries_guard(fdinfos.gl_pathv[i], address)) {
            first = count++ == 0 ? pid : first;
            latest = pid;
        }
    }
    globfree(&fdinfos);

    struct procfs_name name = gn_procfs_name((int32_t)first);

    if (count == 0)
        snprintf(text, USERS_SIZE, "a process that only its user or the host's root can see");
    else if (count == 1)
        snprintf(text, USERS_SIZE, "process %ld (%s)", first, name.text);
    else
        snprintf(text, USERS_SIZE, "process %ld (%s) and %d more", first, name.text, count - 1);
}

static void report_in_use(const struct address *address)
{
    struct getname_list list;
    bool listed = gn_snapshot_take(&list, address) == 0;
    const struct getname_entry *kept = NULL;
    char users[USERS_SIZE];

    for (uint32_t i = 0; listed && kept == NULL && i < list.holders; i++)
        kept = kept_is(&list.entries[i]) ? &list.entries[i] : NULL;

    if (kept != NULL) {
        report("pool '%s' is in use, since a value is %s; " KEPT_ADVICE, address->pool,
               getname_entry_label(kept));
    } else if (listed && list.holders + list.waiters == 0) {
        name_users(users, address);
        report("pool '%s' has no holders, but is in use by %s; end what has it open, "
               "or what a --no-fork command has left in the background",
               address->pool, users);
    } else {
        report("pool '%s' is in use; first end what 'getname %s-p %s list' shows", address->pool,
               address->scope.system ? "--system " : "", address->pool);
    }
    gn_snapshot_free(&list);
}

static int remove_pool(const struct address *address)
{
    return getname_remove(address->pool, scope_flags(&address->scope));
}

/* Explains the result of remove_pool(), and returns the exit status. */
static int explain(const struct address *address, int error)
{
    char users[USERS_SIZE];

    if (error == -EBUSY) {
        report_in_use(address);
        return EX_TEMPFAIL;
    }
    if (error == -EACCES) {
        report("pool '%s' may be removed only by root, or by the owner of its file", address->pool);
        return EX_NOPERM;
    }
    if (error == -EIDRM) {
        name_users(users, address);
        report("pool '%s' was removed while in use by %s; it works again once its users are gone",
               address->pool, users);
        return EX_UNAVAILABLE;
    }
    return error < 0 ? report_pool_error(address, error) : EX_OK;
}

/* Goes on after a failure, and returns the exit status of the first. */
static int remove_all(const struct scope *scope)
{
    struct survey survey = survey_take(scope, NULL);
    int status = EX_OK;

    for (const struct surveyed *pool = survey.pools; pool < survey.end; pool++) {
        int error = remove_pool(&pool->address);
        /* Somebody else may have removed it since the survey. */
        int result = error == -ENOENT ? EX_OK : explain(&pool->address, error);

        status = status != EX_OK ? status : result;
    }
    survey_free(&survey);
    return status;
}

int action_remove(const struct options *options)
{
    const struct address *address = &options->address;

    return options->all ? remove_all(&address->scope) : explain(address, remove_pool(address));
}
