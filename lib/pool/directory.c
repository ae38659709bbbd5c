#include "pool/directory.h"

#include <errno.h>
#include <stdlib.h>

#include "os/file.h"

/* NULL if the variable is unset or empty, and in a setuid program. */
static const char *given_path(void)
{
    const char *path = secure_getenv("GETNAME_DIR");

    return path != NULL && path[0] != '\0' ? path : NULL;
}

const char *gn_directory_path(void)
{
    const char *path = given_path();

    return path != NULL ? path : "/dev/shm";
}

/* Returns a descriptor or an error. Sets *fault if the path is to blame for the error. */
static int open_given(const char *path, const char **fault)
{
    if (path[0] != '/') {
        *fault = "GETNAME_DIR is not an absolute path";
        return -EINVAL;
    }

    int fd = gn_file_open(AT_FDCWD, path, O_RDONLY | O_DIRECTORY);

    if (fd >= 0 && !gn_file_on_tmpfs(fd)) {
        *fault = "GETNAME_DIR is not on a tmpfs";
        gn_file_close(&fd);
    } else if (fd == -ENOENT) {
        *fault = "GETNAME_DIR does not exist";
    } else if (fd == -ENOTDIR || fd == -ELOOP || fd == -ENAMETOOLONG) {
        *fault = "GETNAME_DIR is not a directory";
    } else if (fd == -EACCES) {
        *fault = "GETNAME_DIR may not be read by this user";
    }
    return fd;
}

int gn_directory_open(void)
{
    const char *path = given_path();
    const char *fault = NULL;
    int fd = path != NULL ? open_given(path, &fault)
                          : gn_file_open(AT_FDCWD, gn_directory_path(), O_RDONLY | O_DIRECTORY);

    if (fault != NULL)
        return -ENOTDIR;
    return fd == -ENOENT ? -ENODEV : fd;
}

DIR *gn_directory_list(void)
{
    int fd = gn_directory_open();
    DIR *directory = fd >= 0 ? fdopendir(fd) : NULL;

    if (directory == NULL)
        gn_file_close(&fd);
    return directory;
}

const char *gn_directory_fault(void)
{
    const char *path = given_path();
    const char *fault = NULL;
    int fd = path != NULL ? open_given(path, &fault) : -1;

    gn_file_close(&fd);
    return fault;
}
