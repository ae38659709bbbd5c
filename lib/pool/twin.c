#include "pool/twin.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "pool/guard.h"

struct twin {
    const char *file;
    uint64_t inode;
};

static bool named_as_twin(const char *file, const struct address *address)
{
    if (strncmp(file, "getname.u", strlen("getname.u")) != 0 || strcmp(file, address->file) == 0)
        return false;

    const char *id = file + strlen("getname.u");
    size_t digits = strspn(id, "0123456789");

    return digits > 0 && id[digits] == '.' && strcmp(id + digits + 1, address->pool) == 0;
}

static bool ours(int dir_fd, const char *file, struct stat *status)
{
    if (fstatat(dir_fd, file, status, AT_SYMLINK_NOFOLLOW) < 0 || !S_ISREG(status->st_mode) ||
        status->st_uid != geteuid())
        return false;
    /* To a caller whose own ID is not mapped, everybody's files seem its own. */
    return faccessat(dir_fd, file, R_OK | W_OK, AT_EACCESS) == 0 || errno != EACCES;
}

static DIR *open_twins(const struct address *address)
{
    return address->scope.personal ? opendir(SHM_DIRECTORY) : NULL;
}

/* Closes the directory when it has no more. */
static bool next_twin(DIR *dir, const struct address *address, struct twin *twin)
{
    struct stat status;

    if (dir == NULL)
        return false;
    for (const struct dirent *entry; (entry = readdir(dir)) != NULL;) {
        if (named_as_twin(entry->d_name, address) && ours(dirfd(dir), entry->d_name, &status)) {
            *twin = (struct twin){entry->d_name, status.st_ino};
            return true;
        }
    }
    closedir(dir);
    return false;
}

bool gn_twin_adopt(int dir_fd, const struct address *address)
{
    bool linked = false;
    struct twin twin;

    /* A twin may be open already, and so would not wait for the users of a removed namesake. */
    for (DIR *dir = open_twins(address); next_twin(dir, address, &twin);) {
        linked = linked || (!gn_guard_namesake(dir_fd, address, twin.inode) &&
                            linkat(dir_fd, twin.file, dir_fd, address->file, 0) == 0);
    }
    return linked;
}

bool gn_twin_rival(const struct address *address, uint64_t inode)
{
    bool found = false;
    struct twin twin;

    for (DIR *dir = open_twins(address); next_twin(dir, address, &twin);)
        found = found || twin.inode != inode;
    return found;
}

void gn_twin_unlink(int dir_fd, const struct address *address, uint64_t inode)
{
    struct twin twin;

    for (DIR *dir = open_twins(address); next_twin(dir, address, &twin);) {
        if (twin.inode == inode)
            unlinkat(dir_fd, twin.file, 0);
    }
}
