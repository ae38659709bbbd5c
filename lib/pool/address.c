#include "pool/address.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "os/file.h"
#include "pool/directory.h"

bool gn_address_word_valid(const char *word)
{
    size_t length =
        strspn(word, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-");

    return length >= 1 && length <= WORD_MAX && word[length] == '\0';
}

static const struct scope system_scope = {.name = "system", .system = true};

void gn_scope_personal(struct scope *scope)
{
    *scope = (struct scope){.personal = true};
    snprintf(scope->name, sizeof(scope->name), "u%u", (unsigned)geteuid());
}

int gn_scope_choose(struct scope *scope, bool system)
{
    const char *name = system ? system_scope.name : secure_getenv("GETNAME_SCOPE");

    gn_scope_personal(scope);
    if (name == NULL || name[0] == '\0' || strcmp(name, scope->name) == 0)
        return 0;
    if (!gn_address_word_valid(name))
        return -EINVAL;
    *scope = (struct scope){.system = strcmp(name, system_scope.name) == 0};
    snprintf(scope->name, sizeof(scope->name), "%s", name);
    return 0;
}

int gn_address_make(struct address *address, const struct scope *scope, const char *pool)
{
    if (pool == NULL)
        pool = DEFAULT_POOL;
    if (!gn_address_word_valid(pool))
        return -EINVAL;
    address->scope = *scope;
    snprintf(address->pool, sizeof(address->pool), "%s", pool);
    snprintf(address->file, sizeof(address->file), "getname.%s.%s", scope->name, pool);
    return 0;
}

ino_t gn_address_inode(const struct address *address)
{
    int dir_fd = gn_directory_open();
    struct stat status;
    bool found = dir_fd >= 0 && fstatat(dir_fd, address->file, &status, AT_SYMLINK_NOFOLLOW) == 0;

    gn_file_close(&dir_fd);
    return found ? status.st_ino : 0;
}

bool gn_address_in_system(const struct address *address, struct address *system)
{
    gn_address_make(system, &system_scope, address->pool);
    return gn_address_inode(system) != 0;
}

void gn_address_prefer_system(struct address *address)
{
    const char *scope = secure_getenv("GETNAME_SCOPE");
    struct address system;

    if ((scope == NULL || scope[0] == '\0') && gn_address_in_system(address, &system))
        *address = system;
}

bool gn_address_is_personal_file(const char *file, const char *pool)
{
    if (strncmp(file, "getname.u", strlen("getname.u")) != 0)
        return false;

    const char *id = file + strlen("getname.u");
    size_t digits = strspn(id, "0123456789");

    return digits > 0 && id[digits] == '.' && strcmp(id + digits + 1, pool) == 0;
}

bool gn_address_parse(struct address *address, const struct scope *scope, const char *file)
{
    const char *dot = strrchr(file, '.');

    return dot != NULL && gn_address_make(address, scope, dot + 1) == 0 &&
           strcmp(address->file, file) == 0;
}

int gn_address_list(const struct scope *scope, struct address **addresses)
{
    if (gn_directory_fault() != NULL)
        return -ENOTDIR;

    struct dirent **entries;
    int files = scandir(gn_directory_path(), &entries, NULL, alphasort);
    int pools = 0;

    if (files < 0)
        return -errno;
    *addresses = calloc((size_t)files + 1, sizeof(**addresses));
    for (int i = 0; i < files; i++) {
        if (*addresses != NULL && gn_address_parse(*addresses + pools, scope, entries[i]->d_name))
            pools++;
        free(entries[i]);
    }
    free(entries);
    return *addresses != NULL ? pools : -ENOMEM;
}
