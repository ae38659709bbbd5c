#include "ledger.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "base64.h"
#include "report.h"

#define PREFIX "/getname/%s/"

enum { FUTILE_MAX = 3 };

void ledger_open(struct ledger *ledger, const struct pool_config *pool, int64_t timeout_ms)
{
    *ledger = (struct ledger){.pool = pool->address.pool};
    etcd_open(&ledger->etcd, &pool->cluster, timeout_ms);
}

void ledger_close(struct ledger *ledger)
{
    etcd_close(&ledger->etcd);
    json_decref(ledger->pairs);
    free(ledger->assignments);
}

static char *shape_text(struct shape shape)
{
    return format_text("%" PRIu32 " %" PRIu32, shape.names, shape.size);
}

static char *first_text(const struct assignment *assignment)
{
    return format_text("%" PRIu32, assignment->first);
}

static char *assignment_text(const struct assignment *assignment)
{
    return format_text("%s %" PRIu32 " %s %" PRId64 " %s", assignment->lineage, assignment->turn,
                       assignment->token, assignment->seen, assignment->host);
}

/* Whether `text` is exactly what we would have written, which is `ours`. Frees `ours`. */
static bool canonical(const char *text, char *ours)
{
    bool same = strcmp(text, ours) == 0;

    free(ours);
    return same;
}

static bool parse_shape(struct shape *shape, const char *value)
{
    char *rest;

    shape->names = (uint32_t)strtoul(value, &rest, 10);
    shape->size = (uint32_t)strtoul(rest, NULL, 10);
    return canonical(value, shape_text(*shape)) && shape->size != 0;
}

static bool parse_assignment(struct assignment *assignment, const char *first, const char *value)
{
    char turn[11];
    char seen[19];
    int host = 0;

    _Static_assert(TOKEN_LENGTH == 32, "the widths below");
    if (sscanf(value, "%32[0-9a-f] %10[0-9] %32[0-9a-f] %18[0-9]%*c%n", assignment->lineage, turn,
               assignment->token, seen, &host) != 4)
        return false;
    assignment->first = (uint32_t)strtoul(first, NULL, 10);
    assignment->turn = (uint32_t)strtoul(turn, NULL, 10);
    assignment->seen = strtoll(seen, NULL, 10);
    snprintf(assignment->host, sizeof(assignment->host), "%s", value + host);
    return canonical(first, first_text(assignment)) &&
           canonical(value, assignment_text(assignment));
}

static const char *after(const char *text, const char *prefix)
{
    return text != NULL && strncmp(text, prefix, strlen(prefix)) == 0 ? text + strlen(prefix)
                                                                      : NULL;
}

static char *decode(const json_t *pair, const char *field)
{
    const char *code = json_string_value(json_object_get(pair, field));

    return code != NULL ? base64_decode(code) : NULL;
}

/* Parses one key and its value. The keys below hosts/ are skipped: only transactions use them. */
static int take_pair(struct ledger *ledger, const char *prefix, const json_t *pair)
{
    char *key = decode(pair, "key");
    char *value = decode(pair, "value");
    const char *name = after(key, prefix);
    const char *first = after(name, "blocks/");
    bool good = name != NULL;
    int status = EX_OK;

    if (first != NULL) {
        struct assignment assignment = {0};

        good = value != NULL && parse_assignment(&assignment, first, value);
        ledger->assignments =
            must_have(reallocarray(ledger->assignments, ledger->count + 1, sizeof(assignment)));
        ledger->assignments[ledger->count++] = assignment;
    } else if (good && strcmp(name, "shape") == 0) {
        good = value != NULL && parse_shape(&ledger->shape, value);
    }
    if (!good)
        status = report(EX_PROTOCOL, "cannot make sense of the key '%s' in etcd", key ? key : "");
    free(value);
    free(key);
    return status;
}

static int by_first(const void *a, const void *b)
{
    const struct assignment *x = a;
    const struct assignment *y = b;

    return (x->first > y->first) - (x->first < y->first);
}

static int check_blocks(struct ledger *ledger)
{
    struct shape shape = ledger->shape;

    if (ledger->count != 0)
        qsort(ledger->assignments, ledger->count, sizeof(*ledger->assignments), by_first);
    for (size_t i = 0; i < ledger->count; i++) {
        uint32_t first = ledger->assignments[i].first;

        if (shape.size == 0 || first % shape.size != 0 ||
            (uint64_t)first + shape.size > shape.names ||
            (i != 0 && first == ledger->assignments[i - 1].first)) {
            return report(EX_PROTOCOL,
                          "in etcd, " PREFIX "blocks/%" PRIu32 " does not fit " PREFIX "shape",
                          ledger->pool, first, ledger->pool);
        }
    }
    return EX_OK;
}

/* Returns the text in base64, as a JSON string. Frees `text`. */
static json_t *encoded(char *text)
{
    char *code = base64_encode(text);
    json_t *json = json_string(code);

    free(code);
    free(text);
    return json;
}

static json_t *key_of(const struct ledger *ledger, const char *kind, const char *name)
{
    return encoded(format_text(PREFIX "%s%s", ledger->pool, kind, name));
}

int ledger_read(struct ledger *ledger)
{
    /* The end of the range is the first key after the prefix: in ASCII, '0' follows '/'. */
    json_t *request = json_pack("{so so}", "key", key_of(ledger, "", ""), "range_end",
                                encoded(format_text("/getname/%s0", ledger->pool)));
    json_t *answer;
    int status = etcd_call(&ledger->etcd, "kv/range", request, &answer);
    json_t *pairs = json_object_get(answer, "kvs");
    char *prefix = format_text(PREFIX, ledger->pool);

    ledger->count = 0;
    ledger->shape = (struct shape){0};
    if ((pairs != NULL && !json_is_array(pairs)) || json_is_true(json_object_get(answer, "more")))
        status = report(EX_PROTOCOL, "etcd's answer is not a whole list of keys");
    for (size_t i = 0; status == EX_OK && i < json_array_size(pairs); i++)
        status = take_pair(ledger, prefix, json_array_get(pairs, i));
    if (!json_equal(pairs, ledger->pairs) && pairs != ledger->pairs)
        ledger->futile = 0;
    json_decref(ledger->pairs);
    ledger->pairs = json_incref(pairs);
    free(prefix);
    json_decref(answer);
    return status == EX_OK ? check_blocks(ledger) : status;
}

const struct assignment *ledger_host(const struct ledger *ledger, const char *host)
{
    for (size_t i = 0; i < ledger->count; i++) {
        if (strcmp(ledger->assignments[i].host, host) == 0)
            return &ledger->assignments[i];
    }
    return NULL;
}

const struct assignment *ledger_block(const struct ledger *ledger, uint32_t first)
{
    struct assignment key = {.first = first};

    return ledger->count != 0
               ? bsearch(&key, ledger->assignments, ledger->count, sizeof(key), by_first)
               : NULL;
}

static json_t *block_key(const struct ledger *ledger, const struct assignment *assignment)
{
    return encoded(format_text(PREFIX "blocks/%" PRIu32, ledger->pool, assignment->first));
}

static json_t *if_absent(json_t *key)
{
    return json_pack("{so ss ss ss}", "key", key, "target", "CREATE", "result", "EQUAL",
                     "create_revision", "0");
}

static json_t *if_holds(json_t *key, char *value)
{
    return json_pack("{so ss ss so}", "key", key, "target", "VALUE", "result", "EQUAL", "value",
                     encoded(value));
}

static json_t *put(json_t *key, char *value)
{
    return json_pack("{s{so so}}", "request_put", "key", key, "value", encoded(value));
}

static json_t *erase(json_t *key)
{
    return json_pack("{s{so}}", "request_delete_range", "key", key);
}

static int transact(struct ledger *ledger, json_t *conditions, json_t *changes)
{
    /* A transaction fails only because of another write. If the keys never change, it is stuck. */
    if (ledger->futile++ == FUTILE_MAX) {
        json_decref(conditions);
        json_decref(changes);
        return report(EX_PROTOCOL,
                      "etcd takes our writes, but nothing changes; if a key was deleted by hand, "
                      "delete this host's below " PREFIX "hosts/ too",
                      ledger->pool);
    }
    return etcd_call(&ledger->etcd, "kv/txn",
                     json_pack("{so so}", "compare", conditions, "success", changes), NULL);
}

static json_t *if_no_blocks(const struct ledger *ledger)
{
    json_t *condition = if_absent(key_of(ledger, "blocks/", ""));

    return json_object_set_new(condition, "range_end", key_of(ledger, "blocks0", "")) == 0
               ? condition
               : NULL;
}

int ledger_add(struct ledger *ledger, const struct assignment *assignment, struct shape shape)
{
    json_t *fits = ledger->count == 0 ? if_no_blocks(ledger)
                                      : if_holds(key_of(ledger, "shape", ""), shape_text(shape));

    return transact(
        ledger,
        json_pack("[ooo]", fits, if_absent(block_key(ledger, assignment)),
                  if_absent(key_of(ledger, "hosts/", assignment->host))),
        json_pack("[ooo]", put(key_of(ledger, "shape", ""), shape_text(shape)),
                  put(block_key(ledger, assignment), assignment_text(assignment)),
                  put(key_of(ledger, "hosts/", assignment->host), first_text(assignment))));
}

int ledger_replace(struct ledger *ledger, const struct assignment *old,
                   const struct assignment *assignment)
{
    return transact(ledger,
                    json_pack("[o]", if_holds(block_key(ledger, old), assignment_text(old))),
                    json_pack("[o]", put(block_key(ledger, old), assignment_text(assignment))));
}

int ledger_delete(struct ledger *ledger, const struct assignment *assignment)
{
    return transact(
        ledger,
        json_pack("[o]", if_holds(block_key(ledger, assignment), assignment_text(assignment))),
        json_pack("[oo]", erase(block_key(ledger, assignment)),
                  erase(key_of(ledger, "hosts/", assignment->host))));
}

int64_t assignment_age(const struct assignment *assignment)
{
    int64_t now = time(NULL);

    return now > assignment->seen ? now - assignment->seen : 0;
}

const char *assignment_age_text(const struct assignment *assignment, char text[AGE_SIZE])
{
    static const struct {
        int64_t seconds;
        char symbol;
    } units[] = {{86400, 'd'}, {3600, 'h'}, {60, 'm'}, {1, 's'}};
    int64_t age = assignment_age(assignment);
    size_t i = 0;

    while (units[i].seconds != 1 && age < 2 * units[i].seconds)
        i++;
    snprintf(text, AGE_SIZE, "%" PRId64 "%c", age / units[i].seconds, units[i].symbol);
    return text;
}
