/* The keys of a pool's section, and what their values may be. */
#ifndef GETNAME_COMMON_SETTING_H
#define GETNAME_COMMON_SETTING_H

#include "pool/create.h"
#include "pool/values.h"
#include "util/items.h"

/*
 * The cluster keys of a section. A string is NULL if its key is not set. The size of a host's block
 * is not here: it is the ceiling in the pool's settings.
 */
struct cluster_config {
    struct items etcd; /* URLs, with no slash at the end; none for a local pool */
    uint32_t names;    /* over all hosts */
    char *host;
    char *host_file;
    char *ca;
    char *cert;
    char *key;
    char *user;
    char *password_file;
};

/* One section of the file. */
struct pool_config {
    struct address address;
    struct pool_settings settings;
    uint32_t value_count;                   /* the number of items in the pool values */
    char values_remark[ITEMS_MESSAGE_SIZE]; /* why the list is doubtful or refused, or empty */
    int values_line;
    struct cluster_config cluster;
};

enum setting {
    SETTING_MAX,
    SETTING_GROUP,
    SETTING_MODE,
    SETTING_CAPACITY,
    SETTING_WIRING,
    SETTING_ORDER,
    SETTING_VALUES,
    /* The keys from here on are for cluster pools. */
    SETTING_ETCD,
    SETTING_NAMES,
    SETTING_HOST,
    SETTING_HOST_FILE,
    SETTING_CA,
    SETTING_CERT,
    SETTING_KEY,
    SETTING_USER,
    SETTING_PASSWORD_FILE,
    SETTINGS
};

#define SETTING_KEYS                                                                               \
    "max, values, group, mode, capacity, wiring, order, etcd, names, host, host-file, ca, cert, "  \
    "key, user and password-file"

/* The setting of that key, in any letter case, or SETTINGS. */
enum setting setting_find(const char *key);
const char *setting_key(enum setting setting);
/* Whether its value is free text, of which a ';' or '#' could be a part. */
bool setting_is_text(enum setting setting);
/* Whether a host may have this name: it is not empty or too long, and has no control character. */
bool setting_is_host_name(const char *text);
/* Stores the value in `pool` and returns NULL, or returns words that say what it must be. */
const char *setting_parse(enum setting setting, const char *value, struct pool_config *pool);
/* Frees what setting_parse() has allocated. */
void setting_free_all(struct pool_config *pool);

#endif
