#include "os/user.h"

#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "os/file.h"

/* Returns the ID outside. With no map to read, that is taken to be the ID inside. */
static uint32_t map_outwards(uint32_t uid, bool *in_namespace)
{
    char map[4096];

    *in_namespace = gn_file_read("/proc/self/uid_map", map, sizeof(map)) >= 0;
    if (!*in_namespace)
        return uid;
    /* Each line has the first ID inside, the first ID outside, and how many follow. */
    for (char *at = map;;) {
        unsigned long long inside = strtoull(at, &at, 10);
        unsigned long long outside = strtoull(at, &at, 10);
        unsigned long long count = strtoull(at, &at, 10);

        if (count == 0)
            return USER_UNKNOWN;
        if (uid - inside < count) {
            *in_namespace = count != UINT32_MAX;
            return (uint32_t)(outside + uid - inside);
        }
    }
}

/* The map shows only the next namespace out. But no namespace can make a /dev/null of its own. */
static uint32_t find_user(bool *in_namespace)
{
    uint32_t user = map_outwards(geteuid(), in_namespace);
    struct stat null;

    if (user == 0 && stat("/dev/null", &null) == 0 && null.st_uid != geteuid())
        return USER_UNKNOWN;
    return user;
}

uint32_t gn_self_user(void)
{
    bool in_namespace;

    return find_user(&in_namespace);
}

bool gn_self_is_root(void)
{
    bool in_namespace;

    return find_user(&in_namespace) == 0 && !in_namespace;
}
