#include "keep/place.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>

#include "os/procfs.h"
#include "output/xalloc.h"
#include "util/hash.h"

struct identity {
    char text[sizeof("0123456789abcdef")];
};

static bool is_missing(int error)
{
    return error == ENOENT || error == ENOTDIR;
}

/* Cuts the last name off a path. Returns false if the path has no directory above it. */
static bool go_up(char *path)
{
    char *slash = strrchr(path, '/');

    if (slash == NULL || strcmp(path, "/") == 0)
        return false;
    slash[slash == path] = '\0';
    return true;
}

char *place_resolve(const char *path, int *error)
{
    char *real = realpath(path, NULL);
    struct strbuf whole;

    *error = real == NULL ? errno : 0;
    if (!is_missing(*error))
        return real;

    char *existing = must_have(strdup(path));

    while (real == NULL && go_up(existing))
        real = realpath(existing, NULL);

    const char *rest = real != NULL ? path + strlen(existing) : path;

    free(existing);
    if (real == NULL && (real = realpath(".", NULL)) == NULL)
        return NULL;
    fputs(strcmp(real, "/") != 0 ? real : "", strbuf_begin(&whole));
    for (; *(rest += strspn(rest, "/")) != '\0'; rest += strcspn(rest, "/"))
        fprintf(whole.out, "/%.*s", (int)strcspn(rest, "/"), rest);
    free(real);
    return strbuf_end(&whole);
}

/* Two disks that are mounted in turn can have the same device and inodes, but not the same ID. */
static struct identity identify(const char *directory, const struct stat *status)
{
    struct statvfs disk = {0};
    struct identity identity;
    char facts[3 * sizeof("18446744073709551615")];

    statvfs(directory, &disk);
    snprintf(facts, sizeof(facts), "%ju %ju %ju", (uintmax_t)status->st_dev,
             (uintmax_t)status->st_ino, (uintmax_t)disk.f_fsid);
    snprintf(identity.text, sizeof(identity.text), "%016" PRIx64, gn_hash_fnv1a(facts));
    return identity;
}

char *place_describe(const char *path)
{
    char *directory = must_have(strdup(path));
    long mount = gn_procfs_mount_of(path);
    struct strbuf place;
    struct stat status;

    strbuf_begin(&place);
    for (bool same = mount >= 0; same && go_up(directory);) {
        same = gn_procfs_mount_of(directory) == mount && stat(directory, &status) == 0;
        if (same)
            fprintf(place.out, "%s%s", ftell(place.out) != 0 ? "," : "",
                    identify(directory, &status).text);
    }
    free(directory);
    return strbuf_end(&place);
}

bool place_is_deleted(const char *path, const char *place)
{
    struct stat status;

    /* A real path is never a symbolic link, so a link in its place counts as a missing path. */
    if (lstat(path, &status) == 0 ? !S_ISLNK(status.st_mode) : !is_missing(errno))
        return false;

    char *directory = must_have(strdup(path));
    long nearest = -1; /* the mount of the nearest directory that exists */
    bool deleted = false;

    for (; !deleted && *place != '\0' && go_up(directory); place += strspn(place, ",")) {
        size_t length = strcspn(place, ",");

        if (lstat(directory, &status) == 0) {
            long mount = gn_procfs_mount_of(directory);

            if (nearest >= 0 && mount != nearest)
                break;
            deleted = strncmp(identify(directory, &status).text, place, length) == 0;
            nearest = mount;
            if (mount < 0)
                break;
        } else if (!is_missing(errno)) {
            break;
        }
        place += length;
    }
    free(directory);
    return deleted;
}
