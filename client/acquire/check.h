/*
 * Checking that nobody outside the pool is using a value: --check, and options/check.h.
 *
 * The handle holds the values while they are checked, so nobody else can take them. The library
 * keeps track of the values that we refuse, and offers them again after a second or more.
 */
#ifndef GETNAME_CLIENT_ACQUIRE_CHECK_H
#define GETNAME_CLIENT_ACQUIRE_CHECK_H

#include <stdio.h>

#include "getname.h"
#include "options/options.h"
#include "output/show.h"

/* Set the first two members, and leave the rest zero. Free `failed` at the end. */
struct checker {
    const struct options *options;
    int64_t deadline; /* of --timeout, on gn_clock_ms(); INT64_MAX if there is none */

    struct items failed;     /* the values that have failed our own checks at some time */
    bool hung;               /* some check was ended at its time limit */
    char complaint[200];     /* the first line that the last failed check wrote to stderr */
    struct brief unfinished; /* the value that was being checked at the deadline */
};

/*
 * Returns the identity for getname_request_set_check(), to free(), or NULL if the options ask for
 * no check. Waiters with the same identity rely on each other's answers.
 */
char *check_identity(const struct options *options);
/*
 * Checks the `count` values that the handle has just won, and refuses those that fail. Returns
 * CHECK_OUT_OF_TIME or CHECK_NEW_REQUEST if either has cut it short, and otherwise CHECK_PASSED.
 * Exits, with a message, if the check cannot be run.
 */
enum check_result check_values(struct checker *checker, struct getname *handle, int count,
                               bool waited);
/* Whether the program that the implied check runs has itself failed. */
bool check_is_broken(const struct options *options);
/* Prints which values failed and why, in clauses that each start with "; ". */
void check_print_refused(FILE *out, const struct checker *checker, struct getname *handle);
/* Prints one such clause with the error message of the last failed check, if it had any. */
void check_print_complaint(FILE *out, const struct checker *checker);

#endif
