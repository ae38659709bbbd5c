#include "owner/channel.h"

#include <fcntl.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include "util/prefix.h"

/* Whether a path looks like a temporary file of ksh93: "/dev/shm/sf0b.1s7 (deleted)". */
static bool named_as_spool(const char *path)
{
    const char *name = strrchr(path, '/');
    int length = 0;

    if (name != NULL)
        sscanf(name, "/sf%*[0-9a-z].%*[0-9a-z] (deleted)%n", &length);
    return length > 0;
}

channel channel_behind(int dir_fd, const char *link)
{
    char target[PATH_MAX] = "";
    struct stat file;

    if (readlinkat(dir_fd, link, target, sizeof(target) - 1) < 0)
        return 0;
    if (starts_with(target, "pipe:["))
        return strtoull(target + strlen("pipe:["), NULL, 10);
    if (starts_with(target, "socket:["))
        return strtoull(target + strlen("socket:["), NULL, 10) | CHANNEL_SOCKET;
    if (named_as_spool(target) && fstatat(dir_fd, link, &file, 0) == 0)
        return (file.st_ino & ~CHANNEL_SOCKET) | CHANNEL_SPOOL;
    return 0;
}

channel channel_of(int32_t pid, int fd)
{
    char protocol[32] = "";
    char path[64];

    snprintf(path, sizeof(path), "/proc/%d/fd/%d", pid, fd);

    channel found = channel_behind(AT_FDCWD, path);
    bool remote = (found & CHANNEL_SOCKET) != 0 &&
                  getxattr(path, "system.sockprotoname", protocol, sizeof(protocol) - 1) > 0 &&
                  !starts_with(protocol, "UNIX");

    return remote ? 0 : found;
}

/* These follow sock_diag(7). They are copied because a musl toolchain may lack the headers. */
enum { NETLINK_SOCK_DIAG = 4, SOCK_DIAG_BY_FAMILY = 20, NLM_F_REQUEST = 1 };
enum { UDIAG_SHOW_PEER = 4, UNIX_DIAG_PEER = 2 };

struct diag_header {
    uint32_t length;
    uint16_t type, flags;
    uint32_t sequence, port;
};

struct diag_question {
    struct diag_header header;
    uint8_t family, protocol, padding[2];
    uint32_t states, inode, show, cookie[2];
};

struct diag_answer {
    struct diag_header header;
    uint32_t message[4];
    uint16_t attribute_length, attribute_type;
    uint32_t peer;
};

/* The other end of a Unix socket, or 0. The kernel answers only for our network namespace. */
static channel peer_of(uint32_t inode)
{
    struct diag_question question = {
        .header = {.length = sizeof(question), .type = SOCK_DIAG_BY_FAMILY, .flags = NLM_F_REQUEST},
        .family = AF_UNIX,
        .inode = inode,
        .show = UDIAG_SHOW_PEER,
        .cookie = {UINT32_MAX, UINT32_MAX},
    };
    struct diag_answer answer = {0};
    int fd = socket(AF_NETLINK, SOCK_DGRAM | SOCK_CLOEXEC, NETLINK_SOCK_DIAG);

    if (fd < 0)
        return 0;

    bool told = send(fd, &question, sizeof(question), 0) >= 0 &&
                recv(fd, &answer, sizeof(answer), MSG_DONTWAIT) == sizeof(answer) &&
                answer.header.type == SOCK_DIAG_BY_FAMILY &&
                answer.attribute_type == UNIX_DIAG_PEER && answer.peer != 0;

    close(fd);
    return told ? answer.peer | CHANNEL_SOCKET : 0;
}

channel channel_far_end(channel way)
{
    return (way & CHANNEL_SOCKET) != 0 ? peer_of((uint32_t)way) : way;
}
