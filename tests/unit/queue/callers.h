/* Callers for the tests of the queue. Each is a handle in this process, and none ever sleeps. */
#ifndef GETNAME_TESTS_QUEUE_CALLERS_H
#define GETNAME_TESTS_QUEUE_CALLERS_H

#include "unit.h"

enum { FIRST_PORT = 20000 };

/* What a request asks for. A count of 0 means 1. */
struct wanted {
    const char *values;
    int max;
    int count;
    int share;
    int percent;
    int priority;
    const char *check;
    bool ports; /* from FIRST_PORT on */
};

#define REQUEST(...) make_request((struct wanted){__VA_ARGS__})

/* The request is valid until the next call. A handle keeps a copy of its own. */
const struct getname_request *make_request(struct wanted wanted);
/* The handle's values, joined by commas. Valid until the next call. */
const char *values_of(const struct getname *g);

/* A new handle, which must be given these values at once. */
struct getname *given(const struct getname_request *request, const char *values);
/* A new handle, which must be told that the pool is full. */
struct getname *turned_away(const struct getname_request *request);
/* A new handle, which must be left in the queue. */
struct getname *queued(const struct getname_request *request);

/* Lets a waiter go on with its first request, and returns the result. */
int resume(struct getname *waiter);
void assert_served(struct getname *waiter, const char *values);
void release(struct getname *g);

#endif
