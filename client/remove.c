/* getname remove */
#include "remove.h"

#include <errno.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sysexits.h>

#include "actions.h"
#include "listing.h"
#include "os/file.h"
#include "pool/guard.h"
#include "report.h"

enum { CULPRITS_SIZE = 96 };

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

/* Names the first process in sight that keeps the pool's guard, and counts the others. */
static void name_culprits(char text[CULPRITS_SIZE], const struct address *address)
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

    char path[40];
    char name[20] = "";

    snprintf(path, sizeof(path), "/proc/%ld/comm", first);
    gn_file_read(path, name, sizeof(name));
    name[strcspn(name, "\n")] = '\0';
    if (count == 0)
        snprintf(text, CULPRITS_SIZE, "a process that only its user or the host's root can see");
    else if (count == 1)
        snprintf(text, CULPRITS_SIZE, "process %ld (%s)", first, name);
    else
        snprintf(text, CULPRITS_SIZE, "process %ld (%s) and %d more", first, name, count - 1);
}

static bool lists_as_empty(const struct address *address)
{
    struct getname_list list;
    bool empty = gn_listing_take(&list, address) == 0 && list.holders + list.waiters == 0;

    gn_listing_free(&list);
    return empty;
}

int action_remove(const struct options *options)
{
    const struct address *address = &options->address;
    char culprits[CULPRITS_SIZE];
    int error = gn_remove(address);

    if (error == -EBUSY && lists_as_empty(address)) {
        name_culprits(culprits, address);
        report("pool '%s' has no holders, but is in use by %s; end what has it open, "
               "or what a --no-fork command has left in the background",
               address->pool, culprits);
        return EX_TEMPFAIL;
    }
    if (error == -EBUSY) {
        report("pool '%s' is in use; end its users first, which 'getname list' shows",
               address->pool);
        return EX_TEMPFAIL;
    }
    if (error == -EIDRM) {
        name_culprits(culprits, address);
        report("pool '%s' was removed while in use by %s; it works again once its users are gone",
               address->pool, culprits);
        return EX_UNAVAILABLE;
    }
    return error < 0 ? report_pool_error(address, error) : EX_OK;
}
