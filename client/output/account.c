#include "output/account.h"

#include <ctype.h>
#include <fcntl.h>
#include <pwd.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { NAME_SIZE = 33, REMEMBERED = 64 };

#ifdef GETNAME_STATIC_COMMAND

/*
 * Reads lines in the format of /etc/passwd, and closes the file. `name` may be NULL. Only the name
 * and the ID are filled in. glibc's fgetpwent() cannot read a pipe.
 */
static const struct passwd *search(FILE *file, const char *name, uid_t uid)
{
    static struct passwd entry;
    static char *line;
    static size_t size;
    bool found = false;

    if (file == NULL)
        return NULL;
    while (!found && getline(&line, &size, file) > 0) {
        char *rest = line;

        entry.pw_name = strsep(&rest, ":");
        if (strsep(&rest, ":") == NULL || rest == NULL || !isdigit((unsigned char)*rest))
            continue;
        entry.pw_uid = (uid_t)strtoul(rest, NULL, 10);
        found = name != NULL ? strcmp(entry.pw_name, name) == 0 : entry.pw_uid == uid;
    }
    fclose(file);
    return found ? &entry : NULL;
}

static const struct passwd *ask_getent(const char *key, const char *name, uid_t uid)
{
    char *const argv[] = {"getent", "passwd", (char *)key, NULL};
    posix_spawn_file_actions_t actions;
    int output[2];
    pid_t pid;

    if (pipe2(output, O_CLOEXEC) < 0)
        return NULL;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, output[1], STDOUT_FILENO);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);

    bool started = posix_spawnp(&pid, argv[0], &actions, NULL, argv, environ) == 0;

    posix_spawn_file_actions_destroy(&actions);
    close(output[1]);

    const struct passwd *entry = search(fdopen(output[0], "r"), name, uid);

    if (started)
        waitpid(pid, NULL, 0);
    return entry;
}

static const struct passwd *look_up(const char *name, uid_t uid)
{
    const struct passwd *entry = search(fopen("/etc/passwd", "re"), name, uid);
    char number[NAME_SIZE];

    snprintf(number, sizeof(number), "%u", (unsigned)uid);
    return entry != NULL ? entry : ask_getent(name != NULL ? name : number, name, uid);
}

#else

static const struct passwd *look_up(const char *name, uid_t uid)
{
    return name != NULL ? getpwnam(name) : getpwuid(uid);
}

#endif

const char *account_name(uid_t uid)
{
    /* A listing has few users in many lines, and a look-up may go over the network. */
    static struct known {
        uid_t uid;
        char name[NAME_SIZE];
    } remembered[REMEMBERED];
    struct known *known = &remembered[uid % REMEMBERED];

    if (known->name[0] == '\0' || known->uid != uid) {
        const struct passwd *entry = look_up(NULL, uid);

        known->uid = uid;
        if (entry != NULL)
            snprintf(known->name, sizeof(known->name), "%s", entry->pw_name);
        else
            snprintf(known->name, sizeof(known->name), "%u", (unsigned)uid);
    }
    return known->name;
}

bool account_find(const char *name, uid_t *uid)
{
    const struct passwd *entry = look_up(name, 0);

    if (entry != NULL)
        *uid = entry->pw_uid;
    return entry != NULL;
}
