#include "common/claim.h"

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

const char *claim_directory(void)
{
    const char *directory = getenv("STATE_DIRECTORY");

    return directory != NULL && *directory != '\0' ? directory : LOCALSTATEDIR "/lib/getname";
}

static int make_path(char path[PATH_MAX], const char *pool, const char *suffix)
{
    int length = snprintf(path, PATH_MAX, "%s/%s.%s", claim_directory(), pool, suffix);

    return length < PATH_MAX ? 0 : -ENAMETOOLONG;
}

/* The last line is a checksum, because a wrong digit in `first` would cause duplicates. */
static size_t encode(char text[TEXT_SIZE], const struct claim *claim)
{
    int length = snprintf(text, TEXT_SIZE,
                          "state=%s\nnames=%" PRIu32 "\nmax=%" PRIu32 "\nfirst=%" PRIu32
                          "\nline=%s\nturn=%" PRIu32 "\ntoken=%s\nnext=%s\nhost=%s\n",
                          state_names[claim->state], claim->names, claim->size, claim->first,
                          claim->lineage, claim->turn, claim->token, claim->next, claim->host);

    length += snprintf(text + length, TEXT_SIZE - (size_t)length, "check=%08" PRIx32 "\n",
                       host_hash(text, (size_t)length));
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

/* Parses without checking, and then accepts the claim only if encoding it gives the same text. */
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
    take_value(&cursor, claim->lineage, sizeof(claim->lineage));
    claim->turn = (uint32_t)strtoul(take_value(&cursor, word, sizeof(word)), NULL, 10);
    take_value(&cursor, claim->token, sizeof(claim->token));
    take_value(&cursor, claim->next, sizeof(claim->next));
    take_value(&cursor, claim->host, sizeof(claim->host));
    return encode(again, claim) == length && memcmp(again, text, length) == 0 && claim->size != 0 &&
           (uint64_t)claim->first + claim->size <= claim->names;
}

int claim_read_file(const char *pool, const char *suffix, char *text, size_t size)
{
    char path[PATH_MAX];
    int error = make_path(path, pool, suffix);

    text[0] = '\0';
    if (error < 0)
        return error;

    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);

    if (fd < 0)
        return -errno;

    ssize_t length = read(fd, text, size - 1);
    int result = length < 0 ? -errno : (int)length;

    text[length < 0 ? 0 : length] = '\0';
    close(fd);
    return result;
}

/* POOL.machine is "LINEAGE SYSTEM HARDWARE". With another lineage, an earlier claim left it. */
static struct machine read_machine(const char *pool, const char *lineage)
{
    struct machine machine = {0};
    char text[TEXT_SIZE];
    char *rest = text + TOKEN_LENGTH;

    if (claim_read_file(pool, "machine", text, sizeof(text)) > TOKEN_LENGTH &&
        strncmp(text, lineage, TOKEN_LENGTH) == 0) {
        machine.system = (uint32_t)strtoul(rest, &rest, 16);
        machine.hardware = (uint32_t)strtoul(rest, NULL, 16);
    }
    return machine;
}

int claim_read(const char *pool, struct claim *claim)
{
    char text[TEXT_SIZE];
    struct claim found = {0};
    int length = claim_read_file(pool, "claim", text, sizeof(text));

    *claim = (struct claim){.state = CLAIM_NONE};
    if (length < 0)
        return length == -ENOENT ? 0 : length;
    if (!decode(&found, text, (size_t)length))
        return -EUCLEAN;
    found.machine = read_machine(pool, found.lineage);
    *claim = found;
    return 0;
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
    int fd = open(claim_directory(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);

    return fd < 0 ? -errno : fd;
}

int claim_write_file(const char *pool, const char *suffix, const char *text)
{
    char path[PATH_MAX];
    char draft[PATH_MAX];

    if (make_path(path, pool, suffix) < 0 || make_path(draft, pool, "draft") < 0)
        return -ENAMETOOLONG;

    int dir_fd = open_directory();

    if (dir_fd < 0)
        return dir_fd;

    int error = write_synced(draft, text, strlen(text));

    if (error == 0 && (rename(draft, path) < 0 || fsync(dir_fd) < 0))
        error = -errno;
    close(dir_fd);
    return error;
}

int claim_write(const char *pool, const struct claim *claim)
{
    struct machine recorded = read_machine(pool, claim->lineage);
    char text[TEXT_SIZE];

    encode(text, claim);

    /* The claim goes first, so that a crash cannot leave the old claim without its machine. */
    int error = claim_write_file(pool, "claim", text);

    if (error < 0 || memcmp(&recorded, &claim->machine, sizeof(recorded)) == 0)
        return error;
    snprintf(text, sizeof(text), "%s %08" PRIx32 " %08" PRIx32 "\n", claim->lineage,
             claim->machine.system, claim->machine.hardware);
    return claim_write_file(pool, "machine", text);
}

void claim_erase(const char *pool)
{
    char path[PATH_MAX];

    if (make_path(path, pool, "claim") == 0)
        unlink(path);
}

int claim_lock(int kind)
{
    int fd = open_directory();

    if (fd < 0 || flock(fd, kind | LOCK_NB) == 0)
        return fd;

    int error = -errno;

    close(fd);
    return error;
}
