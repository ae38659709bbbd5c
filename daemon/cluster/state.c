#include "state.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum { TEXT_SIZE = 1024 };

static const char *const state_names[] = {
    [CLAIM_NONE] = "none", [CLAIM_JOINING] = "joining", [CLAIM_JOINED] = "joined",
    [CLAIM_LOST] = "lost", [CLAIM_LEAVING] = "leaving", [CLAIM_LEFT] = "left",
};

const char *state_directory(void)
{
    const char *directory = getenv("STATE_DIRECTORY");

    return directory != NULL && *directory != '\0' ? directory : LOCALSTATEDIR "/lib/getname";
}

static int make_path(char path[PATH_MAX], const char *pool, const char *suffix)
{
    int length = snprintf(path, PATH_MAX, "%s/%s.%s", state_directory(), pool, suffix);

    return length < PATH_MAX ? 0 : -ENAMETOOLONG;
}

/* The last line is FNV-1a of the others: a wrong digit in `first` would mean duplicates. */
static size_t encode(char text[TEXT_SIZE], const struct claim *claim)
{
    uint32_t hash = 2166136261U;
    int length = snprintf(text, TEXT_SIZE,
                          "state=%s\nnames=%" PRIu32 "\nmax=%" PRIu32 "\nfirst=%" PRIu32
                          "\nline=%s\nturn=%" PRIu32 "\ntoken=%s\nnext=%s\nhost=%s\n",
                          state_names[claim->state], claim->names, claim->size, claim->first,
                          claim->line, claim->turn, claim->token, claim->next, claim->host);

    for (int i = 0; i < length; i++)
        hash = (hash ^ (unsigned char)text[i]) * 16777619U;
    length += snprintf(text + length, TEXT_SIZE - (size_t)length, "check=%08" PRIx32 "\n", hash);
    return (size_t)length;
}

/* Copies the value of the line at *cursor, and moves on to the next line. */
static char *take_value(const char **cursor, char *value, size_t size)
{
    const char *start = *cursor + strcspn(*cursor, "=");

    start += *start != '\0';

    size_t length = strcspn(start, "\n");

    snprintf(value, size, "%.*s", (int)length, start);
    *cursor = start + length;
    return value;
}

/* Reads loosely, and then believes only what it would have written itself. */
static bool decode(struct claim *claim, const char *text, size_t length)
{
    const char *cursor = text;
    char again[TEXT_SIZE];
    char word[16];

    take_value(&cursor, word, sizeof(word));
    claim->state = CLAIM_JOINING;
    while (claim->state < CLAIM_LEFT && strcmp(word, state_names[claim->state]) != 0)
        claim->state++;
    claim->names = (uint32_t)strtoul(take_value(&cursor, word, sizeof(word)), NULL, 10);
    claim->size = (uint32_t)strtoul(take_value(&cursor, word, sizeof(word)), NULL, 10);
    claim->first = (uint32_t)strtoul(take_value(&cursor, word, sizeof(word)), NULL, 10);
    take_value(&cursor, claim->line, sizeof(claim->line));
    claim->turn = (uint32_t)strtoul(take_value(&cursor, word, sizeof(word)), NULL, 10);
    take_value(&cursor, claim->token, sizeof(claim->token));
    take_value(&cursor, claim->next, sizeof(claim->next));
    take_value(&cursor, claim->host, sizeof(claim->host));
    return encode(again, claim) == length && memcmp(again, text, length) == 0 && claim->size != 0 &&
           (uint64_t)claim->first + claim->size <= claim->names;
}

int state_read(const char *pool, struct claim *claim)
{
    char path[PATH_MAX];
    char text[TEXT_SIZE] = "";
    struct claim found = {0};
    int error = make_path(path, pool, "claim");

    *claim = (struct claim){.state = CLAIM_NONE};
    if (error < 0)
        return error;

    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);

    if (fd < 0)
        return errno == ENOENT ? 0 : -errno;

    ssize_t length = read(fd, text, sizeof(text) - 1);

    if (length < 0)
        error = -errno;
    else if (!decode(&found, text, (size_t)length))
        error = -EUCLEAN;
    else
        *claim = found;
    close(fd);
    return error;
}

static int write_synced(const char *path, const char *text, size_t length)
{
    /* A leftover may be another user's, and root must not write through a planted link. */
    unlink(path);

    int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);

    if (fd < 0)
        return -errno;
    errno = ENOSPC; /* what a short write means */

    /* Whatever the writer's umask, getnamed must be able to read it. */
    bool done =
        write(fd, text, length) == (ssize_t)length && fchmod(fd, 0644) == 0 && fsync(fd) == 0;
    int error = done ? 0 : -errno;

    close(fd);
    return error;
}

static int open_directory(void)
{
    int fd = open(state_directory(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);

    return fd < 0 ? -errno : fd;
}

int state_write(const char *pool, const struct claim *claim)
{
    char path[PATH_MAX];
    char draft[PATH_MAX];
    char text[TEXT_SIZE];

    if (make_path(path, pool, "claim") < 0 || make_path(draft, pool, "draft") < 0)
        return -ENAMETOOLONG;

    int dir_fd = open_directory();

    if (dir_fd < 0)
        return dir_fd;

    int error = write_synced(draft, text, encode(text, claim));

    if (error == 0 && (rename(draft, path) < 0 || fsync(dir_fd) < 0))
        error = -errno;
    close(dir_fd);
    return error;
}

void state_erase(const char *pool)
{
    char path[PATH_MAX];

    if (make_path(path, pool, "claim") == 0)
        unlink(path);
}

int state_lock(bool exclusive)
{
    int fd = open_directory();

    if (fd < 0 || flock(fd, (exclusive ? LOCK_EX : LOCK_SH) | LOCK_NB) == 0)
        return fd;

    int error = -errno;

    close(fd);
    return error;
}
