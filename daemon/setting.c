#include "setting.h"

#include <ctype.h>
#include <errno.h>
#include <grp.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "os/text.h"

#define TOO_MUCH "small enough for the memory that is left"

enum { HOST_MAX = 253 }; /* as in the DNS */

static bool parse_number(const char *text, int base, uint32_t least, uint32_t most, uint32_t *out)
{
    char *end;

    errno = 0;

    unsigned long long number = strtoull(text, &end, base);

    *out = (uint32_t)number;
    return isdigit((unsigned char)text[0]) && *end == '\0' && errno == 0 && number >= least &&
           number <= most;
}

static const char *parse_count(const char *value, uint32_t *count)
{
    return parse_number(value, 10, 1, CAPACITY_MAX, count) ? NULL
                                                           : "a whole number from 1 to 65536";
}

static const char *parse_max(const char *value, struct pool_config *pool)
{
    return parse_count(value, &pool->settings.blueprint.ceiling);
}

static const char *parse_capacity(const char *value, struct pool_config *pool)
{
    return parse_count(value, &pool->settings.blueprint.capacity);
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
    pool->settings.blueprint.wiring = (enum wiring)wiring;
    return NULL;
}

/* Whether a terminal would show it as it is: UTF-8, with no control character. */
static bool legible(const char *text)
{
    char *escaped = malloc(TEXT_ESCAPED_SIZE(strlen(text) + 1));

    if (escaped == NULL)
        return false;
    gn_text_escape(escaped, text, TEXT_TERMINAL);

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

static const char *parse_list(const char *value, struct items *items)
{
    int error = gn_items_parse(items, value);

    if (error < 0)
        return error == -ENOMEM ? TOO_MUCH : "a list on one line, with no item empty";
    /* One pair around it all, as in JSON. An IPv6 address has its own. */
    if (value[0] == '[' && items->count > 1 && strchr(value, ']') == strchr(value, '\0') - 1)
        return "a list with no brackets around it";
    for (uint32_t i = 0; i < items->count; i++) {
        if (quoted(items->text[i]))
            return "a list with no quotes, or one straight pair around it all";
        if (!legible(items->text[i]))
            return "UTF-8 text with no control character";
    }
    return NULL;
}

static const char *parse_values(const char *value, struct pool_config *pool)
{
    struct items items = {0};
    const char *wanted = parse_list(value, &items);
    size_t size = strlen(value) + 1;

    _Static_assert(sizeof(pool->catalog->values) == 6523 + 1, "the message gives the limit");
    pool->value_count = items.count;
    gn_items_free(&items);
    if (wanted != NULL)
        return wanted;
    if (size > sizeof(pool->catalog->values))
        return "a list of at most 6523 bytes (a range such as 0..999 saves room)";
    pool->catalog = calloc(1, sizeof(*pool->catalog));
    if (pool->catalog == NULL)
        return TOO_MUCH;
    memcpy(pool->catalog->values, value, size);
    return NULL;
}

/* Takes off the slashes at its end, so that a path can follow. */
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
    const char *wanted = parse_list(value, urls);

    for (uint32_t i = 0; i < urls->count && wanted == NULL; i++) {
        if (!tidy_url(urls->text[i]))
            wanted = "URLs such as https://a.example:2379, with commas between them";
    }
    return wanted;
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
    bool text;
} table[SETTINGS] = {
    [SETTING_MAX] = {"max", parse_max, false},
    [SETTING_GROUP] = {"group", parse_group, false},
    [SETTING_MODE] = {"mode", parse_mode, false},
    [SETTING_CAPACITY] = {"capacity", parse_capacity, false},
    [SETTING_WIRING] = {"wiring", parse_wiring, false},
    [SETTING_VALUES] = {"values", parse_values, true},
    [SETTING_ETCD] = {"etcd", parse_etcd, true},
    [SETTING_NAMES] = {"names", parse_names, false},
    [SETTING_HOST] = {"host", parse_host, true},
    [SETTING_CA] = {"ca", parse_ca, true},
    [SETTING_CERT] = {"cert", parse_cert, true},
    [SETTING_KEY] = {"key", parse_key, true},
    [SETTING_USER] = {"user", parse_user, true},
    [SETTING_PASSWORD_FILE] = {"password-file", parse_password_file, true},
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
    return table[setting].text;
}

const char *setting_parse(enum setting setting, const char *value, struct pool_config *pool)
{
    return table[setting].parse(value, pool);
}

void setting_free_all(struct pool_config *pool)
{
    free(pool->catalog);
    gn_items_free(&pool->cluster.etcd);
    free(pool->cluster.host);
    free(pool->cluster.ca);
    free(pool->cluster.cert);
    free(pool->cluster.key);
    free(pool->cluster.user);
    free(pool->cluster.password_file);
}
