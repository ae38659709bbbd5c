/* A check that an option such as --gpu implies. acquire/check.h runs it before any --check. */
#ifndef GETNAME_CLIENT_OPTIONS_CHECK_H
#define GETNAME_CLIENT_OPTIONS_CHECK_H

#include <stdbool.h>

#include "getname.h"
#include "util/items.h"

enum check_result { CHECK_PASSED, CHECK_FAILED, CHECK_OUT_OF_TIME };

/* Deadlines are on gn_clock_ms(). */
struct implied_check {
    const char *program;  /* that it runs, for messages */
    const char *identity; /* for getname_request_set_check() */
    /* Called before each set of values, with whether the caller has had to wait for them. */
    void (*begin)(bool waited);
    enum check_result (*run)(const struct getname *handle, int index, int64_t deadline);
    /*
     * Returns clauses to free(), each starting with "; ", on why values were refused, and adds the
     * values that they do not cover to `unexplained`. Those in `failed` failed our own checks.
     */
    char *(*explain)(const struct items *refused, const struct items *failed,
                     struct items *unexplained, int64_t deadline);
};

#endif
