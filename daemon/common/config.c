/*
 * This parser does not use inih, the usual library for INI files. Distributions build inih with a
 * limit of 200 bytes on a line, and a list of GPU UUIDs or of URLs is longer than that. inih also
 * does not report a section without keys, which here declares a pool. With those cases handled
 * outside it, all that inih would do is to split a line at the '='.
 */
#include "common/config.h"

#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/log.h"
#include "common/textfile.h"

#define CONFIG_FILE "getname/getnamed.conf"

#define COMMENT_MARKS ";#"

enum { POOLS_MAX = 1024 };

struct parser {
    struct config *config;
    const struct scope *scope;
    int line;
    int set_on[SETTINGS]; /* the line of each key of the present section, or 0 */
    struct config_error *error;
};

/* Records the error, and returns false. */
__attribute__((format(printf, 3, 4))) static bool refuse(struct parser *parser, int line,
                                                         const char *format, ...)
{
    va_list arguments;

    parser->error->line = line;
    va_start(arguments, format);
    vsnprintf(parser->error->cause, sizeof(parser->error->cause), format, arguments);
    va_end(arguments);
    return false;
}

/* If the text starts with a quote, returns the matching quote. Otherwise returns NULL. */
static char *closing_quote(char *text)
{
    return text[0] == '"' || text[0] == '\'' ? strchr(text + 1, text[0]) : NULL;
}

static char *unquote(char *text)
{
    char *quote = closing_quote(text);

    if (quote == NULL || quote[1] != '\0')
        return text;
    *quote = '\0';
    return textfile_trim(text + 1);
}

/* A hint for an error message: a character outside ASCII is often invisible, or looks right. */
static const char *lookalike_hint(const char *text)
{
    for (; *text != '\0'; text++) {
        if (!isascii((unsigned char)*text))
            return " (it has a character outside ASCII, such as a curly quote)";
    }
    return "";
}

/* Refuses a section that has `setting` without `other`. */
static bool needs(struct parser *parser, enum setting setting, enum setting other)
{
    return parser->set_on[setting] == 0 || parser->set_on[other] != 0 ||
           refuse(parser, parser->set_on[setting], "'%s' needs '%s' in the same section",
                  setting_key(setting), setting_key(other));
}

static bool check_cluster(struct parser *parser, const struct pool_config *pool)
{
    const struct cluster_config *cluster = &pool->cluster;
    const int *set_on = parser->set_on;

    for (enum setting setting = SETTING_ETCD; setting < SETTINGS; setting++) {
        if (!needs(parser, setting, SETTING_ETCD))
            return false;
    }
    if (!config_is_cluster(pool))
        return true;
    if (!parser->scope->system) {
        return refuse(parser, set_on[SETTING_ETCD],
                      "'etcd' is for the system scope only, which --system selects");
    }
    if (set_on[SETTING_VALUES] != 0) {
        return refuse(parser, set_on[SETTING_VALUES],
                      "'values' does not go with 'etcd': a cluster pool gives numbers");
    }
    if (set_on[SETTING_HOST] != 0 && set_on[SETTING_HOST_FILE] != 0) {
        return refuse(parser, set_on[SETTING_HOST_FILE],
                      "'host-file' does not go with 'host'; keep one");
    }
    if (!needs(parser, SETTING_ETCD, SETTING_NAMES) || !needs(parser, SETTING_ETCD, SETTING_MAX) ||
        !needs(parser, SETTING_KEY, SETTING_CERT) ||
        !needs(parser, SETTING_USER, SETTING_PASSWORD_FILE) ||
        !needs(parser, SETTING_PASSWORD_FILE, SETTING_USER))
        return false;
    if (pool->settings.ceiling > cluster->names) {
        return refuse(parser, set_on[SETTING_MAX],
                      "max, which is one host's block, is above the %u names of all hosts",
                      cluster->names);
    }
    for (uint32_t i = 0; i < cluster->etcd.count; i++) {
        if ((cluster->ca != NULL || cluster->cert != NULL) &&
            strncasecmp(cluster->etcd.text[i], "https:", 6) != 0) {
            return refuse(parser, set_on[SETTING_ETCD],
                          "'%.80s' would not use 'ca' or 'cert'; make it https://",
                          cluster->etcd.text[i]);
        }
    }
    return true;
}

static bool check_capacity(struct parser *parser, const struct pool_settings *settings)
{
    if (settings->capacity > gn_wiring_capacity(settings->wiring)) {
        return refuse(parser, parser->set_on[SETTING_CAPACITY],
                      "capacity must be at most %u with wiring %s",
                      gn_wiring_capacity(settings->wiring), gn_wiring_name(settings->wiring));
    }
    if (settings->ceiling <= settings->capacity)
        return true;

    bool has_max = parser->set_on[SETTING_MAX] != 0;

    return refuse(parser, parser->set_on[has_max ? SETTING_MAX : SETTING_VALUES],
                  "%s is above the capacity of %u; raise capacity",
                  has_max ? "max" : "the number of values", settings->capacity);
}

/* Completes the last section, and checks its keys against each other. */
static bool end_section(struct parser *parser)
{
    if (parser->config->count == 0)
        return true;

    struct pool_config *pool = &parser->config->pools[parser->config->count - 1];
    struct pool_settings *settings = &pool->settings;

    if (parser->set_on[SETTING_GROUP] != 0 && parser->set_on[SETTING_MODE] == 0)
        pool->settings.mode = 0660;
    pool->settings.configured = true;
    pool->values_line = parser->set_on[SETTING_VALUES];
    if (pool->value_count != 0) {
        settings->pool_values.max = settings->ceiling;
        if (settings->ceiling == 0 || settings->ceiling > pool->value_count)
            settings->ceiling = pool->value_count;
    }
    return check_cluster(parser, pool) && check_capacity(parser, settings);
}

static bool begin_section(struct parser *parser, char *line)
{
    struct config *config = parser->config;
    struct pool_config pool = {.settings = gn_create_defaults(parser->scope)};
    size_t last = strlen(line) - 1;

    if (line[last] != ']') {
        return refuse(parser, parser->line, "a section's line must end with ']'%s",
                      lookalike_hint(line));
    }
    line[last] = '\0';

    const char *name = unquote(textfile_trim(line + 1));

    if (gn_address_make(&pool.address, parser->scope, name) < 0) {
        return refuse(parser, parser->line, "bad pool name '%.80s'%s; use " WORD_RULE, name,
                      lookalike_hint(name));
    }
    if (config_find(config, name) != NULL)
        return refuse(parser, parser->line, "pool '%s' has a section already; merge them", name);
    if (config->count == POOLS_MAX)
        return refuse(parser, parser->line, "more than %d pools", POOLS_MAX);

    struct pool_config *pools = reallocarray(config->pools, config->count + 1, sizeof(*pools));

    if (pools == NULL)
        return refuse(parser, parser->line, "out of memory");
    config->pools = pools;
    pools[config->count++] = pool;
    memset(parser->set_on, 0, sizeof(parser->set_on));
    return true;
}

/* `rest` is all that follows the '=', with any comment. */
static bool take_value(struct parser *parser, enum setting setting, char *rest)
{
    struct pool_config *pool = &parser->config->pools[parser->config->count - 1];
    const char *key = setting_key(setting);
    char *text = textfile_trim(rest);
    char *quote = closing_quote(text);
    char *comment = strpbrk(quote != NULL ? quote : text, COMMENT_MARKS);

    if (setting == SETTING_ETCD &&
        memchr(text, '@', comment != NULL ? (size_t)(comment - text) : strlen(text)) != NULL) {
        /* The message leaves out the value, which would put the password in the log. */
        return refuse(parser, parser->line,
                      "a URL must hold no user or password; use 'user' and 'password-file'");
    }
    if (comment != NULL && comment != text && quote == NULL && setting_is_text(setting) &&
        !isspace((unsigned char)comment[-1])) {
        return refuse(parser, parser->line,
                      "the '%c' would cut '%s' short; put commas between items, a space before a "
                      "comment, or quotes around the value",
                      *comment, key);
    }
    if (comment != NULL)
        *comment = '\0';

    const char *value = unquote(textfile_trim(text));
    const char *wanted = setting_parse(setting, value, pool);

    if (wanted != NULL && setting == SETTING_VALUES && pool->values_remark[0] != '\0')
        return refuse(parser, parser->line, "values %s", pool->values_remark);
    /* Somebody may have written the password itself there. */
    if (wanted != NULL && setting == SETTING_PASSWORD_FILE)
        return refuse(parser, parser->line, "%s must be %s", key, wanted);
    return wanted == NULL ||
           refuse(parser, parser->line, "%s must be %s, not '%.40s%s'%s", key, wanted, value,
                  strlen(value) > 40 ? "..." : "", lookalike_hint(value));
}

static bool take_setting(struct parser *parser, const char *key, char *rest)
{
    enum setting setting = setting_find(key);

    if (setting == SETTINGS) {
        return refuse(parser, parser->line, "unknown key '%.40s'%s; the keys are " SETTING_KEYS,
                      key, lookalike_hint(key));
    }
    if (parser->config->count == 0)
        return refuse(parser, parser->line, "'%s' belongs to no pool; put [NAME] above it", key);
    if (parser->set_on[setting] != 0) {
        return refuse(parser, parser->line, "'%s' is already set on line %d; keep one", key,
                      parser->set_on[setting]);
    }
    parser->set_on[setting] = parser->line;
    return take_value(parser, setting, rest);
}

static bool take_line(struct parser *parser, char *line)
{
    bool section = line[0] == '[';
    char *end = line + strcspn(line, section ? COMMENT_MARKS : "=:" COMMENT_MARKS);
    bool setting = *end == '=' || *end == ':';

    *end = '\0';
    line = textfile_trim(line);
    if (section)
        return end_section(parser) && begin_section(parser, line);
    if (setting)
        return take_setting(parser, line, end + 1);
    return line[0] == '\0' ||
           refuse(parser, parser->line, "expected [pool] or key = value, not '%.80s'%s", line,
                  lookalike_hint(line));
}

bool config_parse(struct config *config, const struct scope *scope, const char *bytes, size_t size,
                  struct config_error *error)
{
    struct parser parser = {.config = config, .scope = scope, .error = error};
    char *text;
    int result = textfile_decode(bytes, size, &text);
    bool good = true;

    *config = (struct config){0};
    *error = (struct config_error){0};
    if (result < 0) {
        return refuse(&parser, 0, "%s",
                      result == -EILSEQ ? "not a text file; save it as UTF-8" : strerror(-result));
    }
    for (char *rest = text; good && rest != NULL;) {
        parser.line++;
        good = take_line(&parser, textfile_trim(strsep(&rest, "\n")));
    }
    good = good && end_section(&parser);
    free(text);
    if (!good)
        config_free(config);
    return good;
}

static const char *usual_path(const struct scope *scope, char path[PATH_MAX])
{
    const char *config_home = getenv("XDG_CONFIG_HOME");
    const char *home = getenv("HOME");

    if (scope->system)
        return SYSCONFDIR "/" CONFIG_FILE;
    if (config_home != NULL && config_home[0] == '/')
        snprintf(path, PATH_MAX, "%s/" CONFIG_FILE, config_home);
    else
        snprintf(path, PATH_MAX, "%s/.config/" CONFIG_FILE, home != NULL ? home : "");
    return path;
}

static void warn_of_doubtful_settings(const struct config *config, const char *file)
{
    for (size_t i = 0; i < config->count; i++) {
        const struct pool_config *pool = &config->pools[i];

        if (pool->values_remark[0] != '\0') {
            log_line(LOG_WARNING, "%s:%d: warning: values %s", file, pool->values_line,
                     pool->values_remark);
        }
        if (pool->settings.group != GROUP_UNCHANGED && (pool->settings.mode & 0006) == 0006) {
            log_line(LOG_WARNING,
                     "%s: warning: pool '%s' has a group, but its mode admits every user; to admit "
                     "only the group, delete the mode",
                     file, pool->address.pool);
        }
    }
}

bool config_load(struct config *config, const struct scope *scope, const char *path)
{
    char buffer[PATH_MAX];
    const char *file = path != NULL ? path : usual_path(scope, buffer);
    struct config_error error;
    char *bytes;
    int size = textfile_read(file, &bytes);

    *config = (struct config){0};
    if (size == -ENOENT && path == NULL)
        return true;
    if (size < 0) {
        log_line(LOG_ERR, "%s: cannot read it: %s", file, strerror(-size));
        return false;
    }

    bool good = config_parse(config, scope, bytes, (size_t)size, &error);

    free(bytes);
    if (!good && error.line == 0)
        log_line(LOG_ERR, "%s: %s", file, error.cause);
    else if (!good)
        log_line(LOG_ERR, "%s:%d: %s", file, error.line, error.cause);
    else
        warn_of_doubtful_settings(config, file);
    return good;
}

const struct pool_config *config_find(const struct config *config, const char *pool)
{
    for (size_t i = 0; i < config->count; i++) {
        if (strcmp(config->pools[i].address.pool, pool) == 0)
            return &config->pools[i];
    }
    return NULL;
}

void config_free(struct config *config)
{
    for (size_t i = 0; i < config->count; i++)
        setting_free_all(&config->pools[i]);
    free(config->pools);
    *config = (struct config){0};
}
