#include "callers.h"

#include <stdio.h>

const struct getname_request *make_request(struct wanted wanted)
{
    static struct getname_request *request;

    getname_request_free(request);
    must(getname_request_new(&request) == 0);
    must(wanted.values == NULL || getname_request_set_values(request, wanted.values) == 0);
    must(getname_request_set_max(request, wanted.max) == 0);
    must(getname_request_set_count(request, wanted.count != 0 ? wanted.count : 1) == 0);
    must(getname_request_set_share(request, wanted.share) == 0);
    must(wanted.percent == 0 ||
         getname_request_set_part(request, wanted.percent * (GETNAME_WHOLE / 100)) == 0);
    must(getname_request_set_priority(request, wanted.priority) == 0);
    must(getname_request_set_check(request, wanted.check) == 0);
    must(getname_request_set_scale(request, wanted.ports ? FIRST_PORT : 0, 1) == 0);
    must(getname_request_set_port(request, wanted.ports) == 0);
    return request;
}

const char *values_of(const struct getname *g)
{
    static char joined[200];
    int used = 0;

    joined[1] = '\0';
    for (int i = 0; i < getname_count(g); i++)
        used += snprintf(joined + used, sizeof(joined) - (size_t)used, ",%s", getname_value(g, i));
    return joined + 1;
}

struct getname *given(const struct getname_request *request, const char *values)
{
    struct getname *g = unit_open(0);

    ck_assert_int_gt(getname_take(g, request, 0), 0);
    ck_assert_str_eq(values_of(g), values);
    return g;
}

struct getname *turned_away(const struct getname_request *request)
{
    struct getname *g = unit_open(0);

    ck_assert_int_eq(getname_take(g, request, 0), -EAGAIN);
    return g;
}

struct getname *queued(const struct getname_request *request)
{
    struct getname *g = unit_open(0);

    ck_assert_int_eq(getname_wait(g, request, 0), -EINPROGRESS);
    return g;
}

int resume(struct getname *waiter)
{
    return getname_wait(waiter, REQUEST(.count = 1), 0);
}

void assert_served(struct getname *waiter, const char *values)
{
    ck_assert_int_gt(resume(waiter), 0);
    ck_assert_str_eq(values_of(waiter), values);
}

void release(struct getname *g)
{
    ck_assert_int_eq(getname_release(g), 0);
}
