#include "pool/alias.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "pool/directory.h"
#include "pool/guard.h"

struct alias {
    const char *file;
    uint64_t inode;
};

static bool ours(int dir_fd, const char *file, struct stat *status)
{
    if (fstatat(dir_fd, file, status, AT_SYMLINK_NOFOLLOW) < 0 || !S_ISREG(status->st_mode) ||
        status->st_uid != geteuid())
        return false;
    /* If the caller's ID is not mapped, every file seems to be its own. So test access too. */
    return faccessat(dir_fd, file, R_OK | W_OK, AT_EACCESS) == 0 || errno != EACCES;
}

static DIR *open_aliases(const struct address *address)
{
    return address->scope.personal ? gn_directory_list() : NULL;
}

/* Finds the next alias. When there are no more, closes the directory and returns false. */
static bool next_alias(DIR *dir, const struct address *address, struct alias *alias)
{
    struct stat status;

    if (dir == NULL)
        return false;
    for (const struct dirent *entry; (entry = readdir(dir)) != NULL;) {
        if (gn_address_is_personal_file(entry->d_name, address->pool) &&
            strcmp(entry->d_name, address->file) != 0 && ours(dirfd(dir), entry->d_name, &status)) {
            *alias = (struct alias){entry->d_name, status.st_ino};
            return true;
        }
    }
    closedir(dir);
    return false;
}

bool gn_alias_adopt(int dir_fd, const struct address *address)
{
    bool linked = false;
    struct alias alias;

    /*
     * Check for a predecessor here (see guard.h). An alias may be in POOL_OPEN already,
     * and then gn_pool_guard() would not check.
     */
    for (DIR *dir = open_aliases(address); next_alias(dir, address, &alias);) {
        linked = linked || (!gn_guard_predecessor(dir_fd, address, alias.inode) &&
                            linkat(dir_fd, alias.file, dir_fd, address->file, 0) == 0);
    }
    return linked;
}

bool gn_alias_rival(const struct address *address, uint64_t inode)
{
    bool found = false;
    struct alias alias;

    for (DIR *dir = open_aliases(address); next_alias(dir, address, &alias);)
        found = found || alias.inode != inode;
    return found;
}

void gn_alias_unlink(int dir_fd, const struct address *address, uint64_t inode)
{
    struct alias alias;

    for (DIR *dir = open_aliases(address); next_alias(dir, address, &alias);) {
        if (alias.inode == inode)
            unlinkat(dir_fd, alias.file, 0);
    }
}
