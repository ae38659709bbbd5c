#include "etcd.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/textfile.h"
#include "os/wait.h"
#include "report.h"

enum {
    ANSWER_MAX = 16 << 20, /* enough for 30,000 hosts */
    ATTEMPTS = 4,          /* so many can hang in turn before a call's timeout is spent */
    PAUSE_MS = 200,        /* after all endpoints have failed */
    CONTENTION_MS = 30000, /* what all calls together may take beyond the timeout of one */
    GRPC_UNAUTHENTICATED = 16,
};

/* The outcome of asking one endpoint. Only EX_UNAVAILABLE is worth trying again. */
struct attempt {
    int status;
    char cause[512];
};

struct body {
    char *bytes;
    size_t size;
};

/*
 * The errors whose HTTP status says too little. The texts that start with "etcdserver" are in
 * etcd's rpctypes/error.go, and the last is Go's HTTP server's. tests/cluster/servers_test.py has a
 * real etcd send each of them.
 */
static const struct {
    const char *symptom;
    int status;
    const char *advice;
} diagnoses[] = {
    {"CommonName of client sending a request against gateway", EX_NOPERM,
     "; with authentication on, use a certificate that has no CN"},
    {"etcdserver: user name is empty", EX_NOPERM, "; set 'user' and 'password-file'"},
    {"etcdserver: authentication failed", EX_NOPERM, "; check 'user' and 'password-file'"},
    {"etcdserver: authentication is not enabled", EX_CONFIG, "; delete 'user' and 'password-file'"},
    {"etcdserver: permission denied", EX_NOPERM,
     "; the user must read and write the prefix /getname/POOL/"},
    {"etcdserver: mvcc: database space exceeded", EX_PROTOCOL,
     "; compact and defragment etcd, and disarm its alarm"},
    /* Any change to a user or a role makes all tokens stale. The next attempt logs in again. */
    {"etcdserver: revision of auth store is old", EX_UNAVAILABLE, ""},
    {"404 page not found", EX_PROTOCOL,
     "; this needs etcd 3.4 or later, with enable-grpc-gateway, which --config-file turns off"},
};

static int read_password(struct etcd *etcd, const char *path)
{
    char *bytes = NULL;
    int size = textfile_read(path, &bytes);

    if (size < 0)
        return report(EX_CONFIG, "cannot read %s: %s", path, strerror(-size));
    etcd->password = must_have(strndup(bytes, (size_t)size));
    etcd->password[strcspn(etcd->password, "\r\n")] = '\0';
    free(bytes);

    json_t *text = json_string(etcd->password);
    bool valid = text != NULL && *etcd->password != '\0';

    json_decref(text);
    return valid ? EX_OK : report(EX_CONFIG, "%s must begin with a password, in UTF-8", path);
}

static size_t on_data(char *bytes, size_t one, size_t size, void *context)
{
    struct body *body = context;

    (void)one;
    if (size > ANSWER_MAX - body->size)
        return 0;
    memcpy(body->bytes + body->size, bytes, size);
    body->size += size;
    return size;
}

void etcd_open(struct etcd *etcd, const struct cluster_config *config, int64_t timeout_ms)
{
    CURL *curl = must_have(curl_easy_init());

    *etcd = (struct etcd){.config = config, .curl = curl, .timeout_ms = timeout_ms};
    /* A proxy that the environment names is for the web, and would be told the password. */
    curl_easy_setopt(curl, CURLOPT_PROXY, "");
    curl_easy_setopt(curl, CURLOPT_HTTP_VERSION, (long)CURL_HTTP_VERSION_1_1);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, on_data);
#if CURL_AT_LEAST_VERSION(7, 87, 0)
    curl_easy_setopt(curl, CURLOPT_QUICK_EXIT, 1L); /* or a timeout waits for the resolver */
#endif
    curl_easy_setopt(curl, CURLOPT_SSLCERT, config->cert);
    curl_easy_setopt(curl, CURLOPT_SSLKEY, config->key);
    curl_easy_setopt(curl, CURLOPT_KEYPASSWD, ""); /* never a prompt */
    if (config->ca != NULL) {
        curl_easy_setopt(curl, CURLOPT_CAINFO, config->ca);
        curl_easy_setopt(curl, CURLOPT_CAPATH, NULL); /* and none of the system's */
    }
}

/* Not a part of etcd_open(), so that what needs no etcd is done even if a file is missing. */
static int load_secrets(struct etcd *etcd)
{
    const struct cluster_config *config = etcd->config;
    const char *files[] = {config->ca, config->cert, config->key};

    /* libcurl would not say why it cannot load a file. */
    for (size_t i = 0; i < sizeof(files) / sizeof(files[0]); i++) {
        if (files[i] != NULL && access(files[i], R_OK) < 0)
            return report(EX_CONFIG, "cannot read %s: %s", files[i], strerror(errno));
    }
    return config->user != NULL && etcd->password == NULL
               ? read_password(etcd, config->password_file)
               : EX_OK;
}

static void drop_token(struct etcd *etcd)
{
    free(etcd->authorization);
    etcd->authorization = NULL;
}

void etcd_close(struct etcd *etcd)
{
    curl_easy_cleanup(etcd->curl);
    drop_token(etcd);
    free(etcd->password);
}

/* An error is JSON with `code` and `message`, or plain text. */
static void diagnose(const struct etcd *etcd, long http, const json_t *json, const char *text,
                     struct attempt *attempt)
{
    const char *message = json_string_value(json_object_get(json, "message"));
    bool expired = json_integer_value(json_object_get(json, "code")) == GRPC_UNAUTHENTICATED;
    const char *advice = "";

    if (message == NULL)
        message = text;
    attempt->status = expired || http >= 500 || http == 408 || http == 429 ? EX_UNAVAILABLE
                      : http == 401 || http == 403                         ? EX_NOPERM
                                                                           : EX_PROTOCOL;
    for (size_t i = 0; i < sizeof(diagnoses) / sizeof(diagnoses[0]); i++) {
        if (strstr(message, diagnoses[i].symptom) != NULL) {
            attempt->status = diagnoses[i].status;
            advice = diagnoses[i].advice;
        }
    }
    /* A server may quote the request, in a form that no search for the password would find. */
    if (etcd->password != NULL && etcd->authorization == NULL && *advice == '\0')
        message = "no login";
    else if (etcd->password != NULL && strstr(message, etcd->password) != NULL)
        message = "refused";

    size_t length = strcspn(message, "\n");

    snprintf(attempt->cause, sizeof(attempt->cause), "HTTP %ld: %.*s%s", http,
             length < 200 ? (int)length : 200, message, advice);
}

/*
 * Whether the server ended the TLS handshake with an alert about our certificate. libcurl has no
 * one code for that: with TLS 1.3 the alert arrives as an error in reading the answer. So we look
 * for the alert's name, such as "bad certificate", "certificate expired" or "unknown ca".
 */
static bool certificate_refused(const char *detail)
{
    const char *alert = strcasestr(detail, "alert");

    return alert != NULL &&
           (strcasestr(alert, "certificate") != NULL || strcasestr(alert, "unknown ca") != NULL ||
            strcasestr(alert, "access denied") != NULL);
}

static int status_of(CURLcode code)
{
    switch (code) {
    case CURLE_PEER_FAILED_VERIFICATION:
        return EX_NOPERM;
    case CURLE_SSL_CACERT_BADFILE:
    case CURLE_SSL_CERTPROBLEM:
    case CURLE_URL_MALFORMAT:
        return EX_CONFIG;
    case CURLE_WRITE_ERROR:
        return EX_PROTOCOL;
    default:
        return EX_UNAVAILABLE;
    }
}

/* Returns the HTTP status, or 0 if there is none. */
static long transfer(struct etcd *etcd, const char *method, const json_t *request, int64_t until_ms,
                     struct body *body, struct attempt *attempt)
{
    char *url = format_text("%s/v3/%s", etcd->config->etcd.text[etcd->endpoint], method);
    char *text = must_have(json_dumps(request, JSON_COMPACT));
    /* Without the first header, a member that has no leader takes seven seconds to say so. */
    const char *lines[] = {"Grpc-Metadata-hasleader: true", "Content-Type: application/json",
                           "Expect:", etcd->authorization, NULL};
    struct curl_slist *headers = NULL;
    char detail[CURL_ERROR_SIZE] = "";
    int64_t left_ms = until_ms - gn_clock_ms();
    long http = 0;

    for (size_t i = 0; lines[i] != NULL; i++)
        headers = must_have(curl_slist_append(headers, lines[i]));
    curl_easy_setopt(etcd->curl, CURLOPT_URL, url);
    curl_easy_setopt(etcd->curl, CURLOPT_POSTFIELDS, text);
    curl_easy_setopt(etcd->curl, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(etcd->curl, CURLOPT_WRITEDATA, body);
    curl_easy_setopt(etcd->curl, CURLOPT_ERRORBUFFER, detail);
    curl_easy_setopt(etcd->curl, CURLOPT_TIMEOUT_MS, left_ms > 0 ? (long)left_ms : 1L);

    CURLcode code = curl_easy_perform(etcd->curl);

    curl_easy_setopt(etcd->curl, CURLOPT_ERRORBUFFER, NULL);
    if (code == CURLE_OK) {
        curl_easy_getinfo(etcd->curl, CURLINFO_RESPONSE_CODE, &http);
    } else if (certificate_refused(detail)) {
        attempt->status = EX_NOPERM;
        snprintf(attempt->cause, sizeof(attempt->cause),
                 "%s; etcd refuses this host's certificate: check 'cert', and its expiry", detail);
    } else {
        attempt->status = status_of(code);
        snprintf(attempt->cause, sizeof(attempt->cause), "%s",
                 code == CURLE_WRITE_ERROR ? "the answer is too long"
                 : *detail != '\0'         ? detail
                                           : curl_easy_strerror(code));
    }
    curl_slist_free_all(headers);
    free(text);
    free(url);
    return http;
}

static json_t *post(struct etcd *etcd, const char *method, const json_t *request, int64_t until_ms,
                    struct attempt *attempt)
{
    struct body body = {.bytes = must_have(calloc(ANSWER_MAX + 1, 1))}; /* mostly untouched */
    long http = transfer(etcd, method, request, until_ms, &body, attempt);
    json_t *json =
        http != 0 ? json_loadb(body.bytes, body.size, JSON_REJECT_DUPLICATES, NULL) : NULL;

    /* etcd leaves out what is empty, so only the header tells "no keys" from any server's {}. */
    if (http != 200 || !json_is_object(json_object_get(json, "header"))) {
        if (http == 200)
            *attempt = (struct attempt){EX_PROTOCOL, "the answer is not etcd's"};
        else if (http != 0)
            diagnose(etcd, http, json, body.bytes, attempt);
        json_decref(json);
        json = NULL;
    }
    free(body.bytes);
    return json;
}

static bool fits_a_header(const char *token)
{
    size_t length = 0;

    while (token[length] > ' ' && token[length] <= '~')
        length++;
    return length != 0 && token[length] == '\0';
}

static bool log_in(struct etcd *etcd, int64_t until_ms, struct attempt *attempt)
{
    json_t *request =
        must_have(json_pack("{ss ss}", "name", etcd->config->user, "password", etcd->password));
    json_t *answer = post(etcd, "auth/authenticate", request, until_ms, attempt);
    const char *token = json_string_value(json_object_get(answer, "token"));

    if (token != NULL && fits_a_header(token))
        etcd->authorization = format_text("Authorization: %s", token);
    else if (answer != NULL)
        *attempt = (struct attempt){EX_PROTOCOL, "the answer to a login has no usable token"};
    json_decref(answer);
    json_decref(request);
    return etcd->authorization != NULL;
}

static int64_t earlier(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

/* Asks each endpoint once, as far as time allows, until one answers. */
static json_t *ask_around(struct etcd *etcd, const char *method, const json_t *request,
                          int64_t until_ms, struct attempt *attempts)
{
    uint32_t count = etcd->config->etcd.count;

    for (uint32_t i = 0; i < count && gn_clock_ms() < until_ms; i++) {
        int64_t limit_ms = earlier(until_ms, gn_clock_ms() + etcd->timeout_ms / ATTEMPTS);
        struct attempt attempt = {0};
        json_t *answer = NULL;

        if (etcd->password == NULL || etcd->authorization != NULL ||
            log_in(etcd, limit_ms, &attempt))
            answer = post(etcd, method, request, limit_ms, &attempt);
        if (answer != NULL)
            return answer;
        /* A server that refuses us may next time close the connection before we read why. */
        if (attempt.status != EX_UNAVAILABLE || attempts[etcd->endpoint].status != EX_NOPERM)
            attempts[etcd->endpoint] = attempt;
        drop_token(etcd); /* It may have expired, or be unknown to the next member. */
        etcd->endpoint = (etcd->endpoint + 1) % count;
    }
    return NULL;
}

/* EX_UNAVAILABLE while some endpoint might still answer, and otherwise the first failure. */
static int verdict(const struct attempt *attempts, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        if (attempts[i].status == EX_OK || attempts[i].status == EX_UNAVAILABLE)
            return EX_UNAVAILABLE;
    }
    return attempts[0].status;
}

static int give_up(const struct items *endpoints, const struct attempt *attempts)
{
    int status = verdict(attempts, endpoints->count);

    /* Monitors ignore EX_UNAVAILABLE, so an endpoint that is down must not hide a refusal. */
    for (uint32_t i = 0; i < endpoints->count; i++) {
        if (attempts[i].status == EX_NOPERM)
            status = EX_NOPERM;
    }
    for (uint32_t i = 0; i < endpoints->count; i++) {
        if (attempts[i].status != EX_OK)
            report(status, "%s: %s", endpoints->text[i], attempts[i].cause);
    }
    return status == EX_UNAVAILABLE ? report(status, "gave up waiting for etcd") : status;
}

static int call(struct etcd *etcd, const char *method, const json_t *request, json_t **answer)
{
    const struct items *endpoints = &etcd->config->etcd;
    struct attempt *attempts = must_have(calloc(endpoints->count, sizeof(*attempts)));
    int64_t until_ms = gn_clock_ms() + etcd->timeout_ms;

    if (etcd->deadline_ms == 0)
        etcd->deadline_ms = until_ms + CONTENTION_MS;
    until_ms = earlier(until_ms, etcd->deadline_ms);
    while ((*answer = ask_around(etcd, method, request, until_ms, attempts)) == NULL &&
           verdict(attempts, endpoints->count) == EX_UNAVAILABLE &&
           gn_clock_ms() + 2 * (int64_t)PAUSE_MS < until_ms)
        gn_sleep_ms(PAUSE_MS);

    int status = *answer != NULL ? EX_OK : give_up(endpoints, attempts);

    free(attempts);
    return status;
}

int etcd_call(struct etcd *etcd, const char *method, json_t *request, json_t **answer)
{
    json_t *json = NULL;
    int status = load_secrets(etcd);

    if (status == EX_OK)
        status = call(etcd, method, must_have(request), &json);
    if (answer != NULL)
        *answer = json;
    else
        json_decref(json);
    json_decref(request);
    return status;
}

void etcd_restart_deadline(struct etcd *etcd)
{
    etcd->deadline_ms = 0;
}
