/*
 * Messages about a request that has not been served. They name its blockers: the holders of
 * what it asks for, the earlier waiters that it must leave values to, and the values that
 * somebody outside the pool is using.
 */
#ifndef GETNAME_CLIENT_ACQUIRE_BLOCKERS_H
#define GETNAME_CLIENT_ACQUIRE_BLOCKERS_H

#include "acquire/check.h"
#include "getname.h"
#include "options/options.h"
#include "owner/owner.h"

/* Reports on a handle that is still in the queue. */
void blockers_report_wait(const struct options *options, struct getname *handle,
                          const struct checker *checker);
/* Reports on a request that has timed out, or that was not allowed to wait. */
void blockers_report_refusal(const struct options *options, struct getname *handle,
                             const struct checker *checker);

enum advice {
    ADVICE_WAIT,
    ADVICE_REPORT_WAIT, /* even into a log, since kept values come free only if a person acts */
    ADVICE_GIVE_UP,
};

/* Warns if a waiting handle is blocked by our own ancestors. */
enum advice blockers_advise(const struct options *options, struct getname *handle,
                            struct owner owner);

#endif
