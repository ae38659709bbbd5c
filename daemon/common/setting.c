#include "common/setting.h"

#include <ctype.h>
#include <errno.h>
#include <grp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "util/escape.h"

#define TOO_MUCH "small enough for the memory that is left"

enum { HOST_MAX = 253 }; /* as in the DNS */

static bool parse_number(const char *text, int base, uint32_t min, uint32_t max, uint32_t *out)
{
    char *end;

    errno = 0;

    unsigned long long number = strtoull(text, &end, base);

    *out = (uint32_t)number;
    return isdigit((unsigned char)text[0]) && *end == '\0' && errno == 0 && number >= min &&
           number <= max;
}

static const char *parse_count(const char *value, uint32_t *count)
{
    return parse_number(value, 10, 1, CAPACITY_MAX, count) ? NULL
                                                           : "a whole number from 1 to 65536";
}

static const char *parse_max(const char *value, struct pool_config *pool)
{
    return parse_count(value, &pool->settings.ceiling);
}

static const char *parse_capacity(const char *value, struct pool_config *pool)
{
    return parse_count(value, &pool->settings.capacity);
}

static const char *parse_group(const char *value, struct pool_config *pool)
{
    const struct group *group = getgrnam(value);
    uint32_t gid;

    if (group != NULL)
        gid = group->gr_gid;
    else if (!parse_number(value, 10, 0, GROUP_UNCHANGED - 1, &gid))
        return "a group that exists, or a group's number";
    pool->settings.group = gid;
    return NULL;
}

static const char *parse_mode(const char *value, struct pool_config *pool)
{
    uint32_t mode;

    if (!parse_number(value, 8, 0, 0777, &mode) || (mode & 0600) != 0600)
        return "octal permissions that let the owner read and write, such as 0660";
    pool->settings.mode = mode;
    return NULL;
}

static const char *parse_wiring(const char *value, struct pool_config *pool)
{
    int wiring = gn_wiring_parse(value);

    if (wiring < 0)
        return "tight, paper or grid";
    pool->settings.wiring = (uint32_t)wiring;
    return NULL;
}

static const char *parse_order(const char *value, struct pool_config *pool)
{
    pool->settings.order = strcasecmp(value, "users") == 0 ? ORDER_USERS : ORDER_ARRIVAL;
    if (pool->settings.order == ORDER_ARRIVAL && strcasecmp(value, "arrival") != 0)
        return "arrival or users";
    return NULL;
}

/* Whether a terminal would show it as it is: UTF-8, with no control character. */
static bool legible(const char *text)
{
    char *escaped = malloc(TEXT_ESCAPED_SIZE(strlen(text) + 1));

    if (escaped == NULL)
        return false;
    gn_escape(escaped, text, TEXT_TERMINAL);

    bool same = strcmp(escaped, text) == 0;

    free(escaped);
    return same;
}

/* Any quote, straight or curly, that is left at its start would pass for a part of the text. */
static bool quoted(const char *text)
{
    return text[0] == '"' || text[0] == '\'' ||
           (strncmp(text, "\xe2\x80", 2) == 0 && (text[2] & 0xf8) == 0x98);
}

static const char *store_values(const struct items *items, const char *value,
                                struct pool_values *values)
{
    for (uint32_t i = 0; i < items->count; i++) {
        if (!legible(items->text[i]))
            return "UTF-8 text with no control character";
    }

    char *plain = gn_items_make_plain(items, value);

    if (plain == NULL)
        return TOO_MUCH;

    int length = snprintf(values->values, sizeof(values->values), "%s", plain);

    free(plain);
    _Static_assert(sizeof(values->values) == 6523 + 1, "the message gives the limit");
    if ((size_t)length < sizeof(values->values))
        return NULL;
    return "a list of at most 6523 bytes, with any range that has a prefix or a step written out";
}

static const char *parse_values(const char *value, struct pool_config *pool)
{
    struct items items = {0};
    int result = gn_items_parse_typed(&items, value, pool->values_remark);
    const char *wanted = result == -ENOMEM ? TOO_MUCH : "a list";

    if (result >= 0)
        wanted = store_values(&items, value, &pool->settings.pool_values);
    if (wanted != NULL && result != -EINVAL)
        pool->values_remark[0] = '\0';
    pool->value_count = items.count;
    gn_items_free(&items);
    return wanted;
}

/* Returns whether the URL is valid, and removes its final slashes so that a path can follow. */
static bool tidy_url(char *url)
{
    if (strncasecmp(url, "http://", 7) != 0 && strncasecmp(url, "https://", 8) != 0)
        return false;

    char *host = strchr(url, '/') + 2;

    for (size_t end = strlen(host); end > 0 && host[end - 1] == '/'; end--)
        host[end - 1] = '\0';
    return strchr(":/", host[0]) == NULL && strpbrk(host, " ;#?") == NULL;
}

static const char *parse_etcd(const char *value, struct pool_config *pool)
{
    struct items *urls = &pool->cluster.etcd;
    int error = gn_items_parse(urls, value);
    bool valid = error == 0;

    for (uint32_t i = 0; i < urls->count && valid; i++)
        valid = legible(urls->text[i]) && tidy_url(urls->text[i]);
    if (error == -ENOMEM)
        return TOO_MUCH;
    return valid ? NULL : "URLs such as https://a.example:2379, with commas between them";
}

static const char *parse_names(const char *value, struct pool_config *pool)
{
    return parse_number(value, 10, 1, INT32_MAX, &pool->cluster.names)
               ? NULL
               : "a whole number from 1 to 2147483647";
}

static const char *parse_text(const char *value, char **text)
{
    if (value[0] == '\0' || quoted(value) || !legible(value))
        return "UTF-8 text, in straight quotes or none";
    *text = strdup(value);
    return *text != NULL ? NULL : TOO_MUCH;
}

static const char *parse_path(const char *value, char **path)
{
    return value[0] == '/' ? parse_text(value, path) : "the absolute path of a file";
}

static const char *parse_host(const char *value, struct pool_config *pool)
{
    return strlen(value) <= HOST_MAX ? parse_text(value, &pool->cluster.host)
                                     : "a name of at most 253 bytes";
}

static const char *parse_host_file(const char *value, struct pool_config *pool)
{
    return parse_path(value, &pool->cluster.host_file);
}

static const char *parse_ca(const char *value, struct pool_config *pool)
{
    return parse_path(value, &pool->cluster.ca);
}

static const char *parse_cert(const char *value, struct pool_config *pool)
{
    return parse_path(value, &pool->cluster.cert);
}

static const char *parse_key(const char *value, struct pool_config *pool)
{
    return parse_path(value, &pool->cluster.key);
}

static const char *parse_user(const char *value, struct pool_config *pool)
{
    return parse_text(value, &pool->cluster.user);
}

static const char *parse_password_file(const char *value, struct pool_config *pool)
{
    return parse_path(value, &pool->cluster.password_file);
}

static const struct {
    const char *key;
    const char *(*parse)(const char *value, struct pool_config *pool);
    enum { ONE_WORD, FREE_TEXT } kind;
} table[SETTINGS] = {
    [SETTING_MAX] = {"max", parse_max, ONE_WORD},
    [SETTING_GROUP] = {"group", parse_group, ONE_WORD},
    [SETTING_MODE] = {"mode", parse_mode, ONE_WORD},
    [SETTING_CAPACITY] = {"capacity", parse_capacity, ONE_WORD},
    [SETTING_WIRING] = {"wiring", parse_wiring, ONE_WORD},
    [SETTING_ORDER] = {"order", parse_order, ONE_WORD},
    [SETTING_VALUES] = {"values", parse_values, FREE_TEXT},
    [SETTING_ETCD] = {"etcd", parse_etcd, FREE_TEXT},
    [SETTING_NAMES] = {"names", parse_names, ONE_WORD},
    [SETTING_HOST] = {"host", parse_host, FREE_TEXT},
    [SETTING_HOST_FILE] = {"host-file", parse_host_file, FREE_TEXT},
    [SETTING_CA] = {"ca", parse_ca, FREE_TEXT},
    [SETTING_CERT] = {"cert", parse_cert, FREE_TEXT},
    [SETTING_KEY] = {"key", parse_key, FREE_TEXT},
    [SETTING_USER] = {"user", parse_user, FREE_TEXT},
    [SETTING_PASSWORD_FILE] = {"password-file", parse_password_file, FREE_TEXT},
};

enum setting setting_find(const char *key)
{
    enum setting setting = 0;

    while (setting < SETTINGS && strcasecmp(key, table[setting].key) != 0)
        setting++;
    return setting;
}

const char *setting_key(enum setting setting)
{
    return table[setting].key;
}

bool setting_is_text(enum setting setting)
{
    return table[setting].kind == FREE_TEXT;
}

bool setting_is_host_name(const char *text)
{
    return text[0] != '\0' && strlen(text) <= HOST_MAX && legible(text);
}

const char *setting_parse(enum setting setting, const char *value, struct pool_config *pool)
{
    return table[setting].parse(value, pool);
}

void setting_free_all(struct pool_config *pool)
{
    gn_items_free(&pool->cluster.etcd);
    free(pool->cluster.host);
    free(pool->cluster.host_file);
    free(pool->cluster.ca);
    free(pool->cluster.cert);
    free(pool->cluster.key);
    free(pool->cluster.user);
    free(pool->cluster.password_file);
}
