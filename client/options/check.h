/* A check that an option such as --gpu implies. acquire/check.h runs it before any --check. */
#ifndef GETNAME_CLIENT_OPTIONS_CHECK_H
#define GETNAME_CLIENT_OPTIONS_CHECK_H

#include <stdbool.h>

#include "util/items.h"

enum check_result {
    CHECK_PASSED,
    CHECK_FAILED,
    CHECK_POSTPONED, /* the value would pass if its other holders left */
    CHECK_OUT_OF_TIME,
    CHECK_NEW_REQUEST, /* the request in the options has been rewritten, and so has `identity` */
};

/* Deadlines are on gn_clock_ms(). */
struct implied_check {
    const char *program;  /* that it runs, for messages */
    const char *identity; /* for getname_request_set_check() */
    /* Called before each set of values, with whether the caller has had to wait for them. */
    void (*begin)(bool waited);
    enum check_result (*run)(const char *value, int64_t deadline);
    /*
     * Returns clauses to free(), each starting with "; ", on why values were refused, and adds the
     * values that they do not cover to `unexplained`. Those in `failed` failed our own checks.
     */
    char *(*explain)(const struct items *refused, const struct items *failed,
                     struct items *unexplained, int64_t deadline);
    /* Why the program itself has failed when it was last run, or NULL. */
    const char *(*failure)(void);
    /*
     * While the program fails, a waiter calls this every second, with its position in the queue.
     * Returns true if the request has been rewritten, as with CHECK_NEW_REQUEST.
     */
    bool (*retry)(int position, int64_t deadline);
    /* Adds NAME=VALUE for each further variable that a job with these values gets. */
    void (*add_variables)(struct items *variables, const char *values);
};

#endif
