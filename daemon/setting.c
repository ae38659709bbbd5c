#include "setting.h"

#include <ctype.h>
#include <errno.h>
#include <grp.h>
#include <stdlib.h>
#include <strings.h>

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

static const char *parse_max(const char *value, struct pool_settings *settings)
{
    return parse_count(value, &settings->blueprint.ceiling);
}

static const char *parse_capacity(const char *value, struct pool_settings *settings)
{
    return parse_count(value, &settings->blueprint.capacity);
}

static const char *parse_group(const char *value, struct pool_settings *settings)
{
    const struct group *group = getgrnam(value);
    uint32_t gid;

    if (group != NULL)
        gid = group->gr_gid;
    else if (!parse_number(value, 10, 0, GROUP_UNCHANGED - 1, &gid))
        return "a group that exists, or a group's number";
    settings->group = gid;
    return NULL;
}

static const char *parse_mode(const char *value, struct pool_settings *settings)
{
    uint32_t mode;

    if (!parse_number(value, 8, 0, 0777, &mode) || (mode & 0600) != 0600)
        return "octal permissions that let the owner read and write, such as 0660";
    settings->mode = mode;
    return NULL;
}

static const char *parse_wiring(const char *value, struct pool_settings *settings)
{
    int wiring = gn_wiring_parse(value);

    if (wiring < 0)
        return "tight, paper or grid";
    settings->blueprint.wiring = (enum wiring)wiring;
    return NULL;
}

static const struct {
    const char *key;
    const char *(*parse)(const char *value, struct pool_settings *settings);
} table[SETTINGS] = {
    [SETTING_MAX] = {"max", parse_max},          [SETTING_GROUP] = {"group", parse_group},
    [SETTING_MODE] = {"mode", parse_mode},       [SETTING_CAPACITY] = {"capacity", parse_capacity},
    [SETTING_WIRING] = {"wiring", parse_wiring},
};

enum setting setting_find(const char *key)
{
    enum setting setting = 0;

    while (setting < SETTINGS && strcasecmp(key, table[setting].key) != 0)
        setting++;
    return setting;
}

const char *setting_parse(enum setting setting, const char *value, struct pool_settings *settings)
{
    return table[setting].parse(value, settings);
}
