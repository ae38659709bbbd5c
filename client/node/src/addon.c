/*
 * getname.h for Node, call for call. addon.js describes each function; the policy is in JavaScript.
 *
 * A handle belongs to the Node thread that made it. It lasts until close(), or until that thread
 * ends and Node runs its cleanup hooks. It has no finalizer, so garbage collection frees nothing.
 *
 * Calls on one handle must not overlap. From takeInThread() until join(), the handle's waiting
 * thread makes the calls, and JavaScript may only close the handle, which cancels and joins first.
 *
 * Once a worker is being terminated, any Node-API call may fail. The helpers below then give 0 or
 * NULL, which every later call accepts; no JavaScript runs again to see the result.
 */
#define NAPI_VERSION 8
#include <node_api.h>

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdbool.h>
#include <stdlib.h>

#include "getname.h"

enum { ARGUMENTS_MAX = 3, WAITER_STACK_SIZE = 256 * 1024 };

struct handle {
    struct getname *g;
    struct getname_request *request; /* NULL until setRequest() */
    struct {
        bool started; /* and not yet joined */
        pthread_t thread;
        napi_threadsafe_function done; /* keeps the event loop alive until the thread releases it */
        int64_t timeout_ms;
        int result;
    } waiter;
};

/* A call from JavaScript. */
struct call {
    napi_env env;
    napi_value arguments[ARGUMENTS_MAX];
    struct handle *handle; /* the first argument, if that is an open handle */
};

/* Reading JavaScript values */

static int64_t to_integer(napi_env env, napi_value value)
{
    int64_t integer = 0;

    napi_get_value_int64(env, value, &integer);
    return integer;
}

static bool to_bool(napi_env env, napi_value value)
{
    bool truth = false;

    napi_get_value_bool(env, value, &truth);
    return truth;
}

/* Text arrives as a Buffer that ends with a null byte. Any other value gives NULL. */
static const char *to_text(napi_env env, napi_value value)
{
    void *text = NULL;

    napi_get_typedarray_info(env, value, NULL, NULL, &text, NULL, NULL);
    return text;
}

static napi_value get(napi_env env, napi_value object, const char *key)
{
    napi_value value = NULL;

    napi_get_named_property(env, object, key, &value);
    return value;
}

/* Making JavaScript values */

static napi_value number(napi_env env, int64_t integer)
{
    napi_value value = NULL;

    napi_create_int64(env, integer, &value);
    return value;
}

/* NULL gives undefined. */
static napi_value string(napi_env env, const char *text)
{
    napi_value value = NULL;

    if (text != NULL)
        napi_create_string_utf8(env, text, NAPI_AUTO_LENGTH, &value);
    return value;
}

static napi_value new_object(napi_env env)
{
    napi_value object = NULL;

    napi_create_object(env, &object);
    return object;
}

/* The waiting thread */

static void *run_waiter(void *data)
{
    struct handle *handle = data;

    handle->waiter.result = getname_take(handle->g, handle->request, handle->waiter.timeout_ms);
    napi_call_threadsafe_function(handle->waiter.done, NULL, napi_tsfn_nonblocking);
    napi_release_threadsafe_function(handle->waiter.done, napi_tsfn_release);
    return NULL;
}

/* The thread blocks all signals, so no handler interrupts its wait. */
static int start_waiter(struct handle *handle)
{
    pthread_attr_t attributes;
    sigset_t all;
    sigset_t previous;

    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, WAITER_STACK_SIZE);
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &previous);

    int error = pthread_create(&handle->waiter.thread, &attributes, run_waiter, handle);

    pthread_sigmask(SIG_SETMASK, &previous, NULL);
    pthread_attr_destroy(&attributes);
    handle->waiter.started = error == 0;
    return -error;
}

/* Gives back whatever the handle holds or waits for, and frees it. Also the cleanup hook. */
static void destroy(void *data)
{
    struct handle *handle = data;

    if (handle->waiter.started) {
        getname_cancel(handle->g);
        pthread_join(handle->waiter.thread, NULL);
    }
    getname_close(handle->g);
    getname_request_free(handle->request);
    free(handle);
}

/* Functions whose first argument is a handle */

static int set_values(napi_env env, struct getname_request *request, napi_value values)
{
    const char *list = to_text(env, values);
    uint32_t count = 0;
    int error = 0;

    if (list != NULL)
        return getname_request_set_values(request, list);
    napi_get_array_length(env, values, &count);
    for (uint32_t i = 0; error == 0 && i < count; i++) {
        napi_value item = NULL;

        napi_get_element(env, values, i, &item);
        error = getname_request_add_value(request, to_text(env, item));
    }
    return error;
}

static napi_value call_set_request(const struct call *call)
{
    napi_env env = call->env;
    napi_value parts = call->arguments[1];
    struct getname_request *request = NULL;
    int64_t stride = to_integer(env, get(env, parts, "stride"));
    int part = (int)to_integer(env, get(env, parts, "part"));
    int error = getname_request_new(&request);

    getname_request_free(call->handle->request);
    call->handle->request = request;
    if (error == 0)
        error = set_values(env, request, get(env, parts, "values"));
    if (error == 0)
        error = getname_request_set_max(request, (int)to_integer(env, get(env, parts, "max")));
    if (error == 0)
        error = getname_request_set_count(request, (int)to_integer(env, get(env, parts, "count")));
    if (error == 0 && stride != 0)
        error =
            getname_request_set_scale(request, to_integer(env, get(env, parts, "base")), stride);
    if (error == 0)
        error = getname_request_set_port(request, to_bool(env, get(env, parts, "port")));
    if (error == 0)
        error = getname_request_set_key(request, to_text(env, get(env, parts, "key")));
    if (error == 0)
        error = getname_request_set_share(request, (int)to_integer(env, get(env, parts, "share")));
    if (error == 0 && part != 0)
        error = getname_request_set_part(request, part);
    if (error == 0)
        error = getname_request_set_priority(request,
                                             (int)to_integer(env, get(env, parts, "priority")));
    if (error == 0)
        error = getname_request_set_check(request, to_text(env, get(env, parts, "check")));
    return number(env, error);
}

static napi_value call_try(const struct call *call)
{
    return number(call->env, getname_take(call->handle->g, call->handle->request, 0));
}

static napi_value call_wait(const struct call *call)
{
    int64_t timeout_ms = to_integer(call->env, call->arguments[1]);

    return number(call->env, getname_wait(call->handle->g, call->handle->request, timeout_ms));
}

static napi_value call_take_in_thread(const struct call *call)
{
    napi_env env = call->env;
    struct handle *handle = call->handle;

    handle->waiter.timeout_ms = to_integer(env, call->arguments[1]);
    if (napi_create_threadsafe_function(env, call->arguments[2], NULL, string(env, "getname"), 0, 1,
                                        NULL, NULL, NULL, NULL, &handle->waiter.done) != napi_ok)
        return number(env, -ENOMEM);
    /*
     * Node runs the newest cleanup hook first, and has just added a hook that frees `done`. Add
     * ours again, so that the thread is joined while `done` still exists.
     */
    napi_remove_env_cleanup_hook(env, destroy, handle);
    napi_add_env_cleanup_hook(env, destroy, handle);

    int error = start_waiter(handle);

    if (error < 0)
        napi_release_threadsafe_function(handle->waiter.done, napi_tsfn_release);
    return number(env, error);
}

static napi_value call_join(const struct call *call)
{
    struct handle *handle = call->handle;

    pthread_join(handle->waiter.thread, NULL);
    handle->waiter.started = false;
    return number(call->env, handle->waiter.result);
}

static napi_value call_pause(const struct call *call)
{
    return number(call->env, getname_pause(call->handle->g));
}

static napi_value call_refuse(const struct call *call)
{
    int index = (int)to_integer(call->env, call->arguments[1]);

    return number(call->env, getname_refuse(call->handle->g, index));
}

static napi_value call_confirm(const struct call *call)
{
    return number(call->env, getname_confirm(call->handle->g));
}

static napi_value call_name(const struct call *call)
{
    int index = (int)to_integer(call->env, call->arguments[1]);

    return number(call->env, getname_name(call->handle->g, index));
}

static napi_value call_value(const struct call *call)
{
    int index = (int)to_integer(call->env, call->arguments[1]);

    return string(call->env, getname_value(call->handle->g, index));
}

static napi_value call_has_items(const struct call *call)
{
    return number(call->env, getname_has_items(call->handle->g));
}

static napi_value call_explain(const struct call *call)
{
    return string(call->env, getname_explain(call->handle->g));
}

static napi_value call_close(const struct call *call)
{
    void *handle = NULL;

    if (napi_remove_wrap(call->env, call->arguments[0], &handle) == napi_ok) {
        napi_remove_env_cleanup_hook(call->env, destroy, handle);
        destroy(handle);
    }
    return NULL;
}

/* Functions that need no handle */

static napi_value call_open(const struct call *call)
{
    napi_env env = call->env;
    napi_value object = new_object(env);
    struct handle *handle = calloc(1, sizeof(*handle));

    if (handle == NULL)
        return number(env, -ENOMEM);

    unsigned scope = to_bool(env, call->arguments[1]) ? GETNAME_SYSTEM : 0;
    int error =
        getname_open(&handle->g, to_text(env, call->arguments[0]), scope | GETNAME_NO_PAUSE);

    if (error == 0 && napi_wrap(env, object, handle, NULL, NULL, NULL) != napi_ok)
        error = -ENOMEM;
    if (error < 0) {
        destroy(handle);
        return number(env, error);
    }
    getname_set_label(handle->g, to_text(env, call->arguments[2]));
    napi_add_env_cleanup_hook(env, destroy, handle);
    return object;
}

static napi_value describe_entry(napi_env env, const struct getname_entry *entry)
{
    napi_value object = new_object(env);

    napi_set_named_property(env, object, "name", number(env, getname_entry_name(entry)));
    napi_set_named_property(env, object, "value", string(env, getname_entry_value(entry)));
    napi_set_named_property(env, object, "count", number(env, getname_entry_count(entry)));
    napi_set_named_property(env, object, "priority", number(env, getname_entry_priority(entry)));
    napi_set_named_property(env, object, "pid", number(env, getname_entry_pid(entry)));
    napi_set_named_property(env, object, "uid", number(env, getname_entry_uid(entry)));
    napi_set_named_property(env, object, "since", number(env, (int64_t)getname_entry_since(entry)));
    napi_set_named_property(env, object, "label", string(env, getname_entry_label(entry)));
    return object;
}

/* Closes the list. */
static napi_value describe_list(napi_env env, struct getname_list *list)
{
    napi_value entries = NULL;
    const struct getname_entry *entry;

    napi_create_array(env, &entries);
    for (uint32_t i = 0; (entry = getname_list_next(list)) != NULL; i++)
        napi_set_element(env, entries, i, describe_entry(env, entry));
    getname_list_close(list);
    return entries;
}

static napi_value call_list(const struct call *call)
{
    napi_env env = call->env;
    struct getname_list *list;
    int error = getname_list_open(&list, to_text(env, call->arguments[0]),
                                  to_bool(env, call->arguments[1]) ? GETNAME_SYSTEM : 0);

    return error < 0 ? number(env, error) : describe_list(env, list);
}

static napi_value call_choose_port_pool(const struct call *call)
{
    const char *pool = to_text(call->env, call->arguments[0]);
    unsigned flags = to_bool(call->env, call->arguments[1]) ? GETNAME_SYSTEM : 0;

    return number(call->env, getname_choose_port_pool(&pool, &flags) > 0 ? (int)flags : -1);
}

static napi_value call_cancel(const struct call *call)
{
    napi_env env = call->env;
    napi_value object = new_object(env);
    struct getname_list *left;
    int result = getname_cancel_waiters(&left, to_text(env, call->arguments[0]),
                                        to_bool(env, call->arguments[1]) ? GETNAME_SYSTEM : 0,
                                        to_text(env, call->arguments[2]), GETNAME_OWN_USER);

    napi_set_named_property(env, object, "result", number(env, result));
    napi_set_named_property(env, object, "left", describe_list(env, left));
    return object;
}

static napi_value call_explain_values(const struct call *call)
{
    napi_env env = call->env;
    napi_value object = new_object(env);
    char message[GETNAME_MESSAGE_SIZE] = "";
    int result = getname_explain_values(to_text(env, call->arguments[0]), message, sizeof(message));

    napi_set_named_property(env, object, "result", number(env, result));
    napi_set_named_property(env, object, "message", string(env, message));
    return object;
}

static napi_value call_strerror(const struct call *call)
{
    return string(call->env, getname_strerror((int)to_integer(call->env, call->arguments[0])));
}

static napi_value call_getenv(const struct call *call)
{
    const char *name = to_text(call->env, call->arguments[0]);

    return string(call->env, name != NULL ? getenv(name) : NULL);
}

/* Thread-local, because a test runner may load the addon again, with new exports. */
static _Thread_local napi_ref kept_for_thread;

static napi_value call_keep_for_thread(const struct call *call)
{
    napi_value kept = NULL;

    if (kept_for_thread == NULL)
        napi_create_reference(call->env, call->arguments[0], 1, &kept_for_thread);
    napi_get_reference_value(call->env, kept_for_thread, &kept);
    return kept;
}

/* The module */

static const struct function {
    const char *name;
    napi_value (*run)(const struct call *call);
    bool needs_handle;
} functions[] = {
    {"setRequest", call_set_request, .needs_handle = true},
    {"try", call_try, .needs_handle = true},
    {"wait", call_wait, .needs_handle = true},
    {"takeInThread", call_take_in_thread, .needs_handle = true},
    {"join", call_join, .needs_handle = true},
    {"pause", call_pause, .needs_handle = true},
    {"refuse", call_refuse, .needs_handle = true},
    {"confirm", call_confirm, .needs_handle = true},
    {"name", call_name, .needs_handle = true},
    {"value", call_value, .needs_handle = true},
    {"hasItems", call_has_items, .needs_handle = true},
    {"explain", call_explain, .needs_handle = true},
    {"close", call_close, .needs_handle = true},
    {"open", call_open, .needs_handle = false},
    {"list", call_list, .needs_handle = false},
    {"cancel", call_cancel, .needs_handle = false},
    {"choosePortPool", call_choose_port_pool, .needs_handle = false},
    {"explainValues", call_explain_values, .needs_handle = false},
    {"strerror", call_strerror, .needs_handle = false},
    {"getenv", call_getenv, .needs_handle = false},
    {"keepForThread", call_keep_for_thread, .needs_handle = false},
};

/* Every call from JavaScript comes here. A handle that has been closed gives -EBADF. */
static napi_value dispatch(napi_env env, napi_callback_info info)
{
    struct call call = {.env = env};
    size_t count = ARGUMENTS_MAX;
    void *data = NULL;
    void *handle = NULL;

    if (napi_get_cb_info(env, info, &count, call.arguments, NULL, &data) != napi_ok)
        return NULL;

    const struct function *function = data;

    if (function->needs_handle && napi_unwrap(env, call.arguments[0], &handle) != napi_ok)
        return number(env, -EBADF);
    call.handle = handle;
    return function->run(&call);
}

/* Those that the package acts on, which spares it loading node:os, and those that node:os lacks. */
static napi_value error_numbers(napi_env env)
{
    static const struct {
        const char *name;
        int number;
    } known[] = {
        {"EAGAIN", EAGAIN},       {"EINPROGRESS", EINPROGRESS}, {"EINTR", EINTR},
        {"ENOENT", ENOENT},       {"EOVERFLOW", EOVERFLOW},     {"ETIMEDOUT", ETIMEDOUT},
        {"ENOMEDIUM", ENOMEDIUM}, {"ENOTUNIQ", ENOTUNIQ},       {"EREMCHG", EREMCHG},
        {"EUCLEAN", EUCLEAN},     {"EUSERS", EUSERS},
    };
    napi_value errors = new_object(env);

    for (size_t i = 0; i < sizeof(known) / sizeof(known[0]); i++)
        napi_set_named_property(env, errors, known[i].name, number(env, known[i].number));
    return errors;
}

NAPI_MODULE_INIT()
{
    for (size_t i = 0; i < sizeof(functions) / sizeof(functions[0]); i++) {
        napi_value function = NULL;

        napi_create_function(env, functions[i].name, NAPI_AUTO_LENGTH, dispatch,
                             (void *)&functions[i], &function);
        napi_set_named_property(env, exports, functions[i].name, function);
    }
    napi_set_named_property(env, exports, "errno", error_numbers(env));
    napi_set_named_property(env, exports, "ALL", number(env, GETNAME_ALL));
    return exports;
}
