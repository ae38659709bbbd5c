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

/*
 * Every namespace has the host's /dev/null, since none can make devices of its own. So this is the
 * ID under which we see the host's root. With no such file, it is taken to be 0.
 */
static uid_t host_root(void)
{
    struct stat null;

    return stat("/dev/null", &null) == 0 ? null.st_uid : 0;
}

uint32_t gn_self_user(void)
{
    uid_t root = host_root();
    bool in_namespace;

    /* Only root can make a namespace that has the host's root, so the map need not be read. */
    if (root == 0)
        return geteuid();

    uint32_t user = map_outwards(geteuid(), &in_namespace);

    /* The map shows only the next namespace out, whose root may be anybody. */
    return user == 0 && root != geteuid() ? USER_UNKNOWN : user;
}

bool gn_self_is_root(void)
{
    bool in_namespace;

    return map_outwards(geteuid(), &in_namespace) == 0 && !in_namespace && host_root() == 0;
}
