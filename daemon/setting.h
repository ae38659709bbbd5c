/* The keys of a pool's section, and what their values may be. */
#ifndef GETNAME_DAEMON_SETTING_H
#define GETNAME_DAEMON_SETTING_H

#include "pool/create.h"

enum setting {
    SETTING_MAX,
    SETTING_GROUP,
    SETTING_MODE,
    SETTING_CAPACITY,
    SETTING_WIRING,
    SETTINGS
};

#define SETTING_KEYS "max, group, mode, capacity and wiring"

/* The setting of that key, in any letter case, or SETTINGS. */
enum setting setting_find(const char *key);
/* Returns NULL, or else what the value must be. */
const char *setting_parse(enum setting setting, const char *value, struct pool_settings *settings);

#endif
