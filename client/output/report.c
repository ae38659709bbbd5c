#include "output/report.h"

#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sysexits.h>

#include "admin/snapshot.h"
#include "output/alias.h"
#include "output/nearest.h"
#include "output/show.h"
#include "pool/directory.h"

__attribute__((format(printf, 1, 0))) static void report_list(const char *format, va_list arguments)
{
    struct strbuf message;

    vfprintf(strbuf_begin(&message), format, arguments);
    strbuf_end(&message);
    alias_replace(&message.text);

    /* Messages quote arguments, which may hold anything. */
    char *escaped = show_escaped(message.text, TEXT_TERMINAL);
    /* In one write, which musl's fprintf() does not make, since many jobs may share the stream. */
    char *line = must_format("getname: %s\n", escaped);

    fputs(line, stderr);
    free(line);
    free(escaped);
    free(message.text);
}

void report(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    report_list(format, arguments);
    va_end(arguments);
}

void fail(int status, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    report_list(format, arguments);
    va_end(arguments);
    exit(status);
}

static const struct {
    int error;
    int status;
    const char *remedy;
} advice[] = {
    {EACCES, EX_NOPERM, "; ask to join its group, or use another pool"},
    {EPERM, EX_NOPERM, "; use another pool, or set GETNAME_SCOPE"},
    {EUSERS, EX_NOPERM, "; cancel from outside the namespace"},
    {EPROTO, EX_DATAERR, "; delete it with 'getname remove', or use another pool"},
    {EPROTONOSUPPORT, EX_DATAERR, "; upgrade getname"},
    {EUCLEAN, EX_DATAERR, "; stop its users, then run 'getname remove'"},
    {EIDRM, EX_UNAVAILABLE, "; 'getname remove' names them"},
    {ENOTUNIQ, EX_UNAVAILABLE, "; run 'getname remove' here, and the two become one"},
    {EBUSY, EX_UNAVAILABLE, "; try again"},
    {ENOSPC, EX_OSERR, "; free some, or enlarge it"},
    {EFBIG, EX_OSERR, "; raise or remove that limit"},
    {EROFS, EX_OSERR, "; mount its directory writable"},
    {ENOLCK, EX_OSERR, "; mount a tmpfs there"},
    {ENOMEDIUM, EX_OSERR, "; mount /proc, or use 'getname -- COMMAND' without --no-fork"},
};

static int report_shut(const struct address *address)
{
    struct getname_list list;

    /* If this fails, the snapshot is empty, which leads to the last message. */
    gn_snapshot_take(&list, address);
    if (list.block.size != 0) {
        report("this host no longer has names %" PRIu32 "..%" PRIu32 " of cluster pool '%s'; once "
               "their holders are gone, run 'getname-cluster --system leave', and then "
               "'getname-cluster --system join'",
               list.block.first, list.block.first + list.block.size - 1, address->pool);
    } else if (list.holders != 0) {
        report("pool '%s' is to become a cluster pool, and gives no names until its holders are "
               "gone; see 'getname list'",
               address->pool);
    } else {
        report("this host has no block of cluster pool '%s': it has not joined, has left, or has "
               "lost it; run 'getname-cluster --system leave' if it was lost, and then "
               "'getname-cluster --system join'",
               address->pool);
    }
    gn_snapshot_free(&list);
    return EX_UNAVAILABLE;
}

static int report_missing(const struct address *address)
{
    struct address nearest;
    char guess[sizeof(" (the nearest is '')") + WORD_MAX] = "";

    if (nearest_pool(address, &nearest) >= 0)
        snprintf(guess, sizeof(guess), " (the nearest is '%s')", nearest.pool);
    if (address->scope.system) {
        report(
            "there is no system pool '%s'%s; add it to getnamed.conf, and start or reload getnamed",
            address->pool, guess);
        return EX_UNAVAILABLE;
    }
    report("there is no pool '%s'%s; 'getname status' shows those there are", address->pool, guess);
    return EX_NOINPUT;
}

int report_pool_error(const struct address *address, int error)
{
    const char *remedy = "";
    int status = EX_OSERR;

    if (error == -EREMCHG)
        return report_shut(address);
    if (error == -ENOENT)
        return report_missing(address);
    if ((error == -EACCES || error == -EROFS) && gn_address_inode(address) == 0) {
        report("cannot create pool '%s' in %s: %s", address->pool, gn_directory_path(),
               strerror(-error));
        return error == -EACCES ? EX_NOPERM : EX_OSERR;
    }
    for (size_t i = 0; i < sizeof(advice) / sizeof(advice[0]); i++) {
        if (advice[i].error == -error) {
            remedy = advice[i].remedy;
            status = advice[i].status;
        }
    }
    if (error == -EPERM && address->scope.system) {
        remedy = "; if its owner is the host's getname account, set GETNAME_TRUST_UID to that ID, "
                 "as 'ls -ln' shows it here for that file";
    } else if (error == -EPERM && !address->scope.personal) {
        remedy = "; a scope is for one user, so give each user a different GETNAME_SCOPE, or share "
                 "the pools of getnamed with --system";
    }
    report("pool '%s' (%s/%s): %s%s", address->pool, gn_directory_path(), address->file,
           getname_strerror(error), remedy);
    return status;
}

int report_flush(void)
{
    if (fflush(stdout) == 0 && !ferror(stdout))
        return EX_OK;
    report("cannot write to standard output: %s", strerror(errno));
    return EX_IOERR;
}
