/* ask [KEY=VALUE...]: the library's part in tests/e2e/scenarios_test.py, which explains it. */
#include <errno.h>
#include <getname.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sysexits.h>

static char **words;

static const char *option(const char *key)
{
    for (char **word = words; *word != NULL; word++) {
        if (strncmp(*word, key, strlen(key)) == 0 && (*word)[strlen(key)] == '=')
            return *word + strlen(key) + 1;
    }
    return NULL;
}

static int number(const char *key, int otherwise)
{
    if (option(key) == NULL)
        return otherwise;
    return strcmp(option(key), "all") == 0 ? GETNAME_ALL : (int)strtol(option(key), NULL, 10);
}

static int priority(void)
{
    if (option("priority") == NULL)
        return GETNAME_PRIORITY_NORMAL;
    return strcmp(option("priority"), "low") == 0 ? GETNAME_PRIORITY_LOW : GETNAME_PRIORITY_HIGH;
}

static int set_share(struct getname_request *request)
{
    if (option("share") != NULL && strchr(option("share"), '%') != NULL)
        return getname_request_set_part(request, number("share", 0) * (GETNAME_WHOLE / 100));
    return getname_request_set_share(request, number("share", 0));
}

static struct getname_request *make_request(const char *values)
{
    struct getname_request *request;

    if (getname_request_new(&request) < 0 ||
        getname_request_set_max(request, number("max", 0)) < 0 ||
        getname_request_set_count(request, number("count", 1)) < 0 || set_share(request) < 0 ||
        getname_request_set_priority(request, priority()) < 0 ||
        getname_request_set_port(request, number("port", 0)) < 0 ||
        getname_request_set_key(request, option("key")) < 0 ||
        getname_request_set_check(request, option("check")) < 0 ||
        (values != NULL && getname_request_set_values(request, values) < 0))
        exit(EX_USAGE);
    return request;
}

static int take(struct getname *g, const struct getname_request *request)
{
    int timeout = number("timeout", -1);
    int count;

    while ((count = getname_take(g, request, timeout < 0 ? -1 : timeout * 1000)) > 0 &&
           option("check") != NULL) {
        for (int i = 0; i < count; i++) {
            setenv("GETNAME", getname_value(g, i), 1);
            if (system(option("check")) != 0) // NOLINT(cert-env33-c): the check is a shell command
                getname_refuse(g, i);
        }
        if ((count = getname_confirm(g)) != -EINPROGRESS)
            break;
    }
    return count;
}

static void ask(const char *values)
{
    struct getname_request *request = make_request(values);
    const char *pool = NULL;
    unsigned flags = 0;
    struct getname *g;

    if (option("port") != NULL)
        getname_choose_port_pool(&pool, &flags);

    int count = getname_open(&g, pool, flags | GETNAME_DEFER);

    if (count == 0)
        count = take(g, request);
    if (count < 0) {
        fprintf(stderr, "%s\n", g != NULL ? getname_explain(g) : getname_strerror(count));
        if (count == -EAGAIN || count == -ETIMEDOUT || count == -ECANCELED)
            exit(EX_TEMPFAIL);
        exit(count == -EINVAL || count == -ERANGE ? EX_USAGE : EX_UNAVAILABLE);
    }
    for (int i = 0; i < count; i++)
        printf("%s%c", getname_value(g, i), i + 1 < count ? ',' : '\n');
    fflush(stdout);
    getchar();
}

int main(int argc, char **argv)
{
    words = argv + (argc > 0);
    if (option("first") != NULL)
        ask(option("first"));
    ask(option("values"));
    return 0;
}
