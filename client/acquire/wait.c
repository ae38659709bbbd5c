#include "acquire/wait.h"

#include <errno.h>
#include <stdlib.h>
#include <sysexits.h>
#include <unistd.h>

#include "acquire/blockers.h"
#include "acquire/check.h"
#include "os/wait.h"
#include "output/report.h"

enum {
    QUIET_MS = 1000,   /* a wait is reported once it has lasted this long */
    WATCH_MS = 2000,   /* how often a waiter looks for refusals that it has yet to report */
    RETRY_MS = 1000,   /* how often it calls the implied check's retry(), and while_waiting */
    REPEAT_MS = 60000, /* how often --verbose repeats its report, for logs that must stay alive */
};

/* Times are on gn_clock_ms(), and INT64_MAX is never. */
struct waiting {
    const struct options *options;
    struct getname *handle;
    struct getname_request *request;
    struct owner owner;
    struct checker checker;
    bool checks;
    int64_t deadline;
    int64_t wake_at;    /* when to stop sleeping, and see whether there is something to report */
    int64_t retry_at;   /* the same for the implied check's retry(), and while_waiting */
    int64_t report_at;  /* when the next report is due, even if there is no news */
    bool waited;        /* the last values did not come at once */
    bool advised;       /* blockers_advise() has been called */
    bool refusals_told; /* a report has said which values failed the check */
};

static int add_items(struct getname_request *request, const struct request *asked)
{
    int error = 0;

    for (uint32_t i = 0; i < asked->items.count && error == 0; i++) {
        error = asked->parts != NULL
                    ? getname_request_add_part(request, asked->items.text[i], asked->parts[i])
                    : getname_request_add_value(request, asked->items.text[i]);
    }
    return error;
}

static struct getname_request *make_request(const struct options *options)
{
    const struct request *asked = &options->request;
    char *identity = check_identity(options);
    struct getname_request *request;
    bool failed = getname_request_new(&request) < 0 ||
                  getname_request_set_max(request, (int)asked->max) < 0 ||
                  getname_request_set_count(request, asked->count) < 0 ||
                  getname_request_set_share(request, asked->share) < 0 ||
                  (asked->part != 0 && getname_request_set_part(request, asked->part) < 0) ||
                  getname_request_set_priority(request, asked->priority) < 0 ||
                  getname_request_set_key(request, asked->key) < 0 ||
                  getname_request_set_port(request, asked->port) < 0 ||
                  getname_request_set_check(request, identity) < 0 || add_items(request, asked) < 0;

    if (asked->base != 0 || asked->stride != 1)
        failed = failed || getname_request_set_scale(request, asked->base, asked->stride) < 0;
    free(identity);
    /* The options have been validated, so the only possible failure is a lack of memory. */
    return must_have(failed ? NULL : request);
}

/* After the implied check has rewritten the options. Returns -EINPROGRESS or an error. */
static int change_request(struct waiting *waiting)
{
    getname_request_free(waiting->request);
    waiting->request = make_request(waiting->options);
    gn_items_free(&waiting->checker.failed);

    int error = getname_change_request(waiting->handle, waiting->request);

    return error < 0 ? error : -EINPROGRESS;
}

static bool reports_wait(const struct options *options)
{
    return options->verbose || isatty(STDERR_FILENO);
}

/* The user may not know of an implied check, so its refusals are reported even in a log. */
static bool watches_refusals(const struct waiting *waiting)
{
    return waiting->checks && !waiting->refusals_told &&
           (waiting->options->implied_check != NULL || reports_wait(waiting->options));
}

/* Returns false, after a message, if the wait could never end. */
static bool report_progress(struct waiting *waiting)
{
    const struct options *options = waiting->options;
    bool news = watches_refusals(waiting) && getname_refused(waiting->handle, 0) != NULL;
    int64_t now = gn_clock_ms();

    if (news || now >= waiting->report_at) {
        blockers_report_wait(options, waiting->handle, &waiting->checker);
        waiting->refusals_told |= news;
        waiting->report_at = options->verbose ? now + REPEAT_MS : INT64_MAX;
    }
    waiting->wake_at = watches_refusals(waiting) ? now + WATCH_MS : waiting->report_at;
    if (waiting->advised || check_is_broken(options))
        return true;
    waiting->advised = true;

    enum advice advice = blockers_advise(options, waiting->handle, waiting->owner);

    if (advice == ADVICE_REPORT_WAIT && !news && !reports_wait(options))
        blockers_report_wait(options, waiting->handle, &waiting->checker);
    return advice != ADVICE_GIVE_UP;
}

/* A timeout for the library. It is never 0, which would mean not to wait at all. */
static int64_t time_until(int64_t moment)
{
    int64_t left = moment - gn_clock_ms();

    if (moment == INT64_MAX)
        return -1;
    return left > 0 ? left : 1;
}

static int64_t next_wake(const struct waiting *waiting)
{
    const struct options *options = waiting->options;
    bool retries = check_is_broken(options) || options->while_waiting.run != NULL;

    return retries && waiting->retry_at < waiting->wake_at ? waiting->retry_at : waiting->wake_at;
}

/* Does what is due at next_wake(). Returns -EINPROGRESS or an error. */
static int wake_up(struct waiting *waiting)
{
    const struct implied_check *check = waiting->options->implied_check;
    const struct periodic_call *periodic = &waiting->options->while_waiting;

    if (gn_clock_ms() >= waiting->wake_at)
        return report_progress(waiting) ? -EINPROGRESS : -EDEADLK;

    if (periodic->run != NULL)
        periodic->run(periodic->context);

    bool rewritten = check != NULL && check_is_broken(waiting->options) &&
                     check->retry(getname_position(waiting->handle), waiting->deadline);

    waiting->retry_at = gn_clock_ms() + RETRY_MS;
    return rewritten ? change_request(waiting) : -EINPROGRESS;
}

/* Returns the number of names that the handle now holds, still unchecked, or an error. */
static int obtain_names(struct waiting *waiting)
{
    if (waiting->options->timeout_ms == 0)
        return getname_take(waiting->handle, waiting->request, 0);

    int result = getname_wait(waiting->handle, waiting->request, 0);

    waiting->waited = result == -EINPROGRESS;
    while (result == -EINPROGRESS && next_wake(waiting) < waiting->deadline) {
        if (gn_clock_ms() < next_wake(waiting))
            result =
                getname_wait(waiting->handle, waiting->request, time_until(next_wake(waiting)));
        else if ((result = wake_up(waiting)) == -EINPROGRESS)
            result = getname_wait(waiting->handle, waiting->request, 0);
    }
    if (result == -EINPROGRESS)
        result = getname_take(waiting->handle, waiting->request, time_until(waiting->deadline));
    return result;
}

static int obtain_checked_names(struct waiting *waiting)
{
    for (;;) {
        int result = obtain_names(waiting);

        if (result < 0 || !waiting->checks)
            return result;

        enum check_result checked =
            check_values(&waiting->checker, waiting->handle, result, waiting->waited);

        if (checked == CHECK_OUT_OF_TIME)
            return -ETIMEDOUT;
        result = checked == CHECK_NEW_REQUEST ? change_request(waiting)
                                              : getname_confirm(waiting->handle);
        if (result != -EINPROGRESS)
            return result;
    }
}

static void report_explanation(const struct waiting *waiting)
{
    struct strbuf complaint;

    check_print_complaint(strbuf_begin(&complaint), &waiting->checker);
    report("pool '%s': %s%s", waiting->options->address.pool, getname_explain(waiting->handle),
           strbuf_end(&complaint));
    free(complaint.text);
}

static int report_failure(struct waiting *waiting, int error)
{
    const struct options *options = waiting->options;

    switch (-error) {
    case EAGAIN:
    case ETIMEDOUT:
        blockers_report_refusal(options, waiting->handle, &waiting->checker);
        return check_is_broken(options) ? EX_UNAVAILABLE : options->conflict_status;
    case ECANCELED:
        report("the wait in pool '%s' was cancelled", options->address.pool);
        return options->conflict_status;
    case EDEADLK:
        return options->conflict_status;
    case ESRCH:
        report("stopped waiting in pool '%s': the process that was to hold the name has exited",
               options->address.pool);
        return EX_USAGE;
    case EADDRNOTAVAIL:
    case EINVAL:
    case ENXIO:
    case EOPNOTSUPP:
    case EOVERFLOW:
    case ERANGE:
        report_explanation(waiting);
        return EX_USAGE;
    default:
        return report_pool_error(&options->address, error);
    }
}

bool wait_for_names(const struct options *options, struct getname *handle, struct owner owner,
                    int *status)
{
    int64_t start = gn_clock_ms();
    int64_t deadline = options_deadline(options, start);
    struct waiting waiting = {
        .options = options,
        .handle = handle,
        .request = make_request(options),
        .owner = owner,
        .checker = {.options = options, .deadline = deadline},
        .checks = options->check != NULL || options->implied_check != NULL,
        .deadline = deadline,
        .wake_at = start + QUIET_MS,
        .report_at = reports_wait(options) ? start + QUIET_MS : INT64_MAX,
    };
    int result = getname_set_owner(handle, owner.pid);

    if (result == 0)
        result = obtain_checked_names(&waiting);
    if (result < 0)
        *status = report_failure(&waiting, result);
    gn_items_free(&waiting.checker.failed);
    getname_request_free(waiting.request);
    return result >= 0;
}
