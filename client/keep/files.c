#include "keep/files.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sysexits.h>
#include <unistd.h>

#include "os/file.h"
#include "os/user.h"
#include "output/report.h"
#include "util/hash.h"
#include "util/prefix.h"

enum { HOST_DIGITS = 16 };

/* With two state files, neither knows the other's values once the pool has lost them. */
#define REMEDY "; all your calls, in sandboxes too, need the same writable XDG_STATE_HOME"

/* As the XDG specification says, a relative path counts as none. */
static const char *absolute_variable(const char *name)
{
    const char *value = getenv(name);

    return value != NULL && value[0] == '/' ? value : NULL;
}

/*
 * Makes what is missing of a directory, apart from its first `given` bytes. If those are missing,
 * a disk may not be mounted, and a new file would forget every assignment.
 */
static void make_directory(char *directory, size_t given)
{
    for (size_t end = given + 1; end <= strlen(directory); end++) {
        char next = directory[end];

        if (next != '/' && next != '\0')
            continue;
        directory[end] = '\0';
        if (access(directory, F_OK) < 0 && mkdir(directory, 0700) < 0 && errno != EEXIST)
            fail(EX_CANTCREAT, "cannot make the directory %s for --keep-for: %s" REMEDY, directory,
                 strerror(errno));
        directory[end] = next;
    }
}

/* Returns the directory of the state files, to free(). */
static char *find_directory(void)
{
    const char *state = absolute_variable("XDG_STATE_HOME");
    const char *home = absolute_variable("HOME");

    if (state == NULL && home == NULL)
        fail(EX_CANTCREAT, "--keep-for has no place for its file, since HOME is not set" REMEDY);

    char *directory = state != NULL ? must_format("%s/getname", state)
                                    : must_format("%s/.local/state/getname", home);
    size_t given = state != NULL ? strlen(state) - 1 : 0;

    /* Outside the home directory, only $XDG_STATE_HOME itself may be missing. */
    while (given > 0 && directory[given - 1] != '/')
        given--;
    if (home != NULL && starts_with(directory, home) && directory[strlen(home)] == '/')
        given = strlen(home);
    make_directory(directory, given);
    return directory;
}

/* The path of the pool's state file on the host that `host` identifies, to free(). */
static char *state_path(const char *directory, const char *host, const struct address *address)
{
    struct strbuf path;

    fprintf(strbuf_begin(&path), "%s/%0*" PRIx64 ".", directory, HOST_DIGITS, gn_hash_fnv1a(host));
    /* Inside a user namespace, the user's own scope has another name for the same pools. */
    if (address->scope.personal)
        fprintf(path.out, "u%" PRIu32 ".%s", gn_self_user(), address->pool);
    else
        fprintf(path.out, "%s.%s", address->scope.name, address->pool);
    return strbuf_end(&path);
}

/* Exits if the directory has a state file whose name differs from this one's only in the host. */
static void refuse_other_hosts(const char *directory, const char *path)
{
    const char *own = basename(path);
    DIR *files = opendir(directory);

    for (const struct dirent *file; files != NULL && (file = readdir(files)) != NULL;) {
        if (strlen(file->d_name) == strlen(own) && strcmp(file->d_name, own) != 0 &&
            strcmp(file->d_name + HOST_DIGITS, own + HOST_DIGITS) == 0) {
            fail(EX_CANTCREAT,
                 "without /etc/machine-id, --keep-for cannot tell whether %s/%s has this host's "
                 "values; give a sandbox the host's /etc/machine-id, and another host its own "
                 "XDG_STATE_HOME; if the host has been renamed, rename the file to %s",
                 directory, file->d_name, own);
        }
    }
    if (files != NULL)
        closedir(files);
}

/*
 * Hosts may share a home directory, so each has its own file. A host is known by its machine ID,
 * or else by its name. A sandbox that hides the ID must not give its host a second file. So a
 * caller with no ID is refused if the pool has a file for any other host. A caller with an ID uses
 * the file for the host's name, if that file exists and the file for the ID does not.
 */
static char *find_state(const char *directory, const struct address *address)
{
    char name[HOST_NAME_MAX + 1] = "";
    char id[256] = "";

    gethostname(name, sizeof(name) - 1);

    char *by_name = state_path(directory, name, address);

    if (gn_file_read("/etc/machine-id", id, sizeof(id)) <= (int)strlen("uninitialized\n")) {
        refuse_other_hosts(directory, by_name);
        return by_name;
    }

    char *by_id = state_path(directory, id, address);
    bool name_came_first = access(by_id, F_OK) < 0 && access(by_name, F_OK) == 0;

    free(name_came_first ? by_id : by_name);
    return name_came_first ? by_name : by_id;
}

struct keep_files files_open(const struct address *address)
{
    char *directory = find_directory();
    char *state = find_state(directory, address);
    char *locks = must_format("%s.lock", state);
    int fd = gn_file_open(AT_FDCWD, locks, O_RDWR | O_CREAT);

    /* Unlike `fd`, errno tells a used-up quota from a full disk. */
    if (fd < 0)
        fail(EX_CANTCREAT, "cannot write to %s for --keep-for: %s" REMEDY, directory,
             strerror(errno));
    free(locks);
    free(directory);
    return (struct keep_files){state, fd};
}

void files_close(struct keep_files *files)
{
    close(files->locks);
    free(files->state);
}

/* These are a process's locks, which no child inherits. */
static int set_lock(const struct keep_files *files, short type, off_t byte)
{
    struct flock lock = {.l_type = type, .l_whence = SEEK_SET, .l_start = byte, .l_len = 1};

    return fcntl(files->locks, F_SETLK, &lock);
}

bool files_try_lock(const struct keep_files *files, const char *path)
{
    if (set_lock(files, F_WRLCK, path != NULL ? (off_t)(gn_hash_fnv1a(path) >> 2) + 1 : 0) == 0)
        return true;
    if (errno != EAGAIN && errno != EACCES)
        fail(EX_CANTCREAT, "cannot lock %s.lock: %s" REMEDY, files->state, strerror(errno));
    return false;
}

void files_unlock_state(const struct keep_files *files)
{
    set_lock(files, F_UNLCK, 0);
}
