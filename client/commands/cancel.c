/* getname cancel: ends the waits of a user. */
#include <errno.h>
#include <stdlib.h>
#include <sysexits.h>
#include <unistd.h>

#include "commands/commands.h"
#include "common/scope.h"
#include "options/hint.h"
#include "os/user.h"
#include "output/account.h"
#include "output/report.h"
#include "output/show.h"

static uid_t parse_user(const char *text)
{
    int64_t number;
    uid_t uid;

    if (account_find(text, &uid))
        return uid;
    if (!request_parse_number(text, &number) || number < 0 || number >= GETNAME_OWN_USER)
        fail(EX_USAGE, "--user must be the name or the number of a user, not '%s'", text);
    return (uid_t)number;
}

/* Returns whether any waiter is left. */
static bool report_left(struct getname_list *left)
{
    bool any = false;

    for (const struct getname_entry *waiter; (waiter = getname_list_next(left)) != NULL;
         any = true) {
        struct strbuf who;

        show_process(strbuf_begin(&who), waiter, false);
        report("cannot cancel %s, which runs a release before 1.3; end it with kill",
               strbuf_end(&who));
        free(who.text);
    }
    return any;
}

static void explain_none(const struct options *options)
{
    const struct address *address = &options->address;

    if ((!options->gpu.given && !options->request.port && hint_at_missing_pool(address)) ||
        !isatty(STDERR_FILENO))
        return;
    if (options->label != NULL) {
        report("no wait in pool '%s' was cancelled; --label is a pattern for the whole of a label, "
               "as 'getname list --verbose' shows it",
               address->pool);
    }
    if (!options->gpu.given && !options->pool_given && !address->scope.system) {
        report("this was your own pool '%s'; for another, give --gpu, --port, --pool or --system",
               address->pool);
    }
}

int action_cancel(const struct options *options)
{
    const struct address *address = &options->address;
    uid_t user = options->user != NULL ? parse_user(options->user) : GETNAME_OWN_USER;

    if (address->scope.personal && user != GETNAME_OWN_USER && user != geteuid()) {
        fail(EX_USAGE,
             "pool '%s' is your own, and has no waiters of other users; --user is for the "
             "pools of --system",
             address->pool);
    }

    struct getname_list *left;
    int count = getname_cancel_waiters(&left, address->pool, scope_flags(&address->scope),
                                       options->label, user);

    if (count == -EPERM && options->user != NULL && !gn_self_is_root()) {
        report("only root may cancel another user's waits, and not from inside a user namespace");
        return EX_NOPERM;
    }
    if (count < 0)
        return report_pool_error(address, count);
    printf("%d\n", count);

    bool any_left = report_left(left);

    getname_list_close(left);
    if (count == 0 && !any_left)
        explain_none(options);
    return any_left ? EX_UNAVAILABLE : EX_OK;
}
