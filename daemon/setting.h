/* The keys of a pool's section, and what their values may be. */
#ifndef GETNAME_DAEMON_SETTING_H
#define GETNAME_DAEMON_SETTING_H

#include "os/items.h"
#include "pool/catalog.h"
#include "pool/create.h"

/* The strings are NULL unless they are set. The size of a host's block is the pool's ceiling. */
struct cluster_config {
    struct items etcd; /* URLs, with no slash at the end; none for a local pool */
    uint32_t names;    /* over all hosts */
    char *host;
    char *ca;
    char *cert;
    char *key;
    char *user;
    char *password_file;
};

struct pool_config {
    struct address address;
    struct pool_settings settings;
    struct catalog *catalog; /* NULL without `values`; `settings` borrows it */
    uint32_t value_count;
    struct cluster_config cluster;
};

enum setting {
    SETTING_MAX,
    SETTING_GROUP,
    SETTING_MODE,
    SETTING_CAPACITY,
    SETTING_WIRING,
    SETTING_VALUES,
    /* From here on, those of a cluster pool. */
    SETTING_ETCD,
    SETTING_NAMES,
    SETTING_HOST,
    SETTING_CA,
    SETTING_CERT,
    SETTING_KEY,
    SETTING_USER,
    SETTING_PASSWORD_FILE,
    SETTINGS
};

#define SETTING_KEYS                                                                               \
    "max, values, group, mode, capacity, wiring, etcd, names, host, ca, cert, key, user and "      \
    "password-file"

/* The setting of that key, in any letter case, or SETTINGS. */
enum setting setting_find(const char *key);
const char *setting_key(enum setting setting);
/* Whether its value is free text, of which a ';' or '#' could be a part. */
bool setting_is_text(enum setting setting);
/* Returns NULL, or else what the value must be. */
const char *setting_parse(enum setting setting, const char *value, struct pool_config *pool);
/* Frees what setting_parse() has put there. */
void setting_free_all(struct pool_config *pool);

#endif
