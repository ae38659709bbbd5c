/*
 * inih splits keys from values. The lines reach it through next_line(), which
 * keeps from it what it would misread: it cuts long lines and long section
 * names short, takes an indented line as a continuation, and never reports a
 * section without keys.
 */
#include "config.h"

#include <ctype.h>
#include <errno.h>
#include <ini.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "log.h"
#include "setting.h"
#include "textfile.h"

#define CONFIG_FILE "getname/getnamed.conf"

enum { POOLS_MAX = 1024, VALUE_SIZE = 128 };

struct parser {
    struct config *config;
    const struct scope *scope;
    char *rest; /* of the text; NULL at its end */
    int line;
    int set_on[SETTINGS]; /* the line of each key of the present section, or 0 */
    struct config_error *error;
};

static bool failed(const struct parser *parser)
{
    return parser->error->cause[0] != '\0';
}

/* Records the first error, and returns false. */
__attribute__((format(printf, 3, 4))) static bool refuse(struct parser *parser, int line,
                                                         const char *format, ...)
{
    va_list arguments;

    if (failed(parser))
        return false;
    parser->error->line = line;
    va_start(arguments, format);
    vsnprintf(parser->error->cause, sizeof(parser->error->cause), format, arguments);
    va_end(arguments);
    return false;
}

static char *trim(char *text)
{
    while (isspace((unsigned char)*text))
        text++;
    for (size_t end = strlen(text); end > 0 && isspace((unsigned char)text[end - 1]); end--)
        text[end - 1] = '\0';
    return text;
}

static char *unquote(char *text)
{
    size_t length = strlen(text);

    if (length < 2 || (text[0] != '"' && text[0] != '\'') || text[length - 1] != text[0])
        return text;
    text[length - 1] = '\0';
    return trim(text + 1);
}

/* Such a character is often invisible, or looks like the right one. */
static const char *lookalike_hint(const char *text)
{
    for (; *text != '\0'; text++) {
        if (!isascii((unsigned char)*text))
            return " (it has a character outside ASCII, such as a curly quote)";
    }
    return "";
}

/* Checks the keys of the last section against each other. */
static bool end_section(struct parser *parser)
{
    if (parser->config->count == 0)
        return true;

    struct pool_settings *settings = &parser->config->pools[parser->config->count - 1].settings;
    const struct blueprint *blueprint = &settings->blueprint;

    if (parser->set_on[SETTING_GROUP] != 0 && parser->set_on[SETTING_MODE] == 0)
        settings->mode = 0660;
    if (blueprint->capacity > gn_wiring_capacity(blueprint->wiring)) {
        return refuse(parser, parser->set_on[SETTING_CAPACITY],
                      "capacity must be at most %u with wiring %s",
                      gn_wiring_capacity(blueprint->wiring), gn_wiring_name(blueprint->wiring));
    }
    if (blueprint->ceiling > blueprint->capacity) {
        return refuse(parser, parser->set_on[SETTING_MAX],
                      "max is above the capacity of %u; raise capacity", blueprint->capacity);
    }
    return true;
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

    const char *name = unquote(trim(line + 1));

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

static char *next_line(char *buffer, int size, void *context)
{
    struct parser *parser = context;

    if (parser->rest == NULL || failed(parser))
        return NULL;

    char *line = strsep(&parser->rest, "\n");

    parser->line++;
    line[strcspn(line, ";#")] = '\0'; /* No value has a use for either. */
    line = trim(line);
    buffer[0] = '\0';
    if (line[0] == '[')
        return end_section(parser) && begin_section(parser, line) ? buffer : NULL;
    if (line[0] != '\0' && strpbrk(line, "=:") == NULL) {
        refuse(parser, parser->line, "expected [pool] or key = value, not '%.80s'%s", line,
               lookalike_hint(line));
    } else if (snprintf(buffer, (size_t)size, "%s\n", line) >= size) {
        refuse(parser, parser->line, "the line is too long, even without its comment");
    }
    return failed(parser) ? NULL : buffer;
}

static int take_setting(void *context, const char *section, const char *key, const char *quoted)
{
    struct parser *parser = context;
    struct config *config = parser->config;
    enum setting setting = setting_find(key);
    char copy[VALUE_SIZE];

    (void)section;
    if (setting == SETTINGS) {
        return refuse(parser, parser->line, "unknown key '%.80s'%s; the keys are " SETTING_KEYS,
                      key, lookalike_hint(key));
    }
    if (config->count == 0)
        return refuse(parser, parser->line, "'%s' belongs to no pool; put [NAME] above it", key);
    if (parser->set_on[setting] != 0) {
        return refuse(parser, parser->line, "'%s' is already set on line %d; keep one", key,
                      parser->set_on[setting]);
    }
    if (snprintf(copy, sizeof(copy), "%s", quoted) >= (int)sizeof(copy))
        return refuse(parser, parser->line, "the value of '%s' is too long", key);
    parser->set_on[setting] = parser->line;

    const char *value = unquote(copy);
    const char *wanted = setting_parse(setting, value, &config->pools[config->count - 1].settings);

    return wanted == NULL || refuse(parser, parser->line, "%s must be %s, not '%.40s'%s", key,
                                    wanted, value, lookalike_hint(value));
}

bool config_parse(struct config *config, const struct scope *scope, const char *bytes, size_t size,
                  struct config_error *error)
{
    struct parser parser = {.config = config, .scope = scope, .error = error};
    char *text;
    int result = textfile_decode(bytes, size, &text);

    *config = (struct config){0};
    *error = (struct config_error){0};
    if (result < 0) {
        return refuse(&parser, 0, "%s",
                      result == -EILSEQ ? "not a text file; save it as UTF-8" : strerror(-result));
    }
    parser.rest = text;
    result = ini_parse_stream(next_line, &parser, take_setting, &parser);
    if (result != 0)
        refuse(&parser, result > 0 ? result : 0, "expected [pool] or key = value");
    end_section(&parser);
    free(text);
    if (failed(&parser))
        config_free(config);
    return !failed(&parser);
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
    return good;
}

const struct pool_settings *config_find(const struct config *config, const char *pool)
{
    for (size_t i = 0; i < config->count; i++) {
        if (strcmp(config->pools[i].address.pool, pool) == 0)
            return &config->pools[i].settings;
    }
    return NULL;
}

void config_free(struct config *config)
{
    free(config->pools);
    *config = (struct config){0};
}
