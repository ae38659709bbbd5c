#include "os/port.h"

#include <errno.h>
#include <netinet/in.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

/* The states of /proc/net/tcp in which a connection lingers once it is closed. */
enum { FIN_WAIT2 = 5, TIME_WAIT = 6 };

/*
 * Reads a table of /proc/net, and adds the number of lingering sockets on the port to
 * *lingering. Returns false if the port has a socket in any other state.
 */
static bool only_lingering(const char *table, uint16_t port, int *lingering)
{
    FILE *sockets = fopen(table, "re");
    bool only = true;
    char buffer[256];
    char line[256];

    /*
     * Keep the buffer small: to fill a large buffer, the kernel would search all its
     * connections.
     */
    if (sockets != NULL)
        setvbuf(sockets, buffer, _IOFBF, sizeof(buffer));

    /* As in "0: 0100007F:1F40 00000000:0000 0A ...". Listeners come first. */
    while (sockets != NULL && only && fgets(line, sizeof(line), sockets) != NULL) {
        char *next = strchr(line, ':');

        if (next == NULL || (next = strchr(next + 1, ':')) == NULL ||
            strtoul(next + 1, &next, 16) != port || (next = strchr(next + 1, ' ')) == NULL)
            continue;

        unsigned long state = strtoul(next, NULL, 16);

        only = state == FIN_WAIT2 || state == TIME_WAIT;
        *lingering += only;
    }
    if (sockets != NULL)
        fclose(sockets);
    return only;
}

/*
 * Tries to bind the wildcard address, which fails if there is a listener on any address of
 * the family. We set SO_REUSEADDR and do not listen(), so the test disturbs neither the
 * same test in another process nor a server that sets that option.
 */
static int busy_in(int family, const void *address, socklen_t size)
{
    const int on = 1;
    int fd = socket(family, SOCK_STREAM | SOCK_CLOEXEC, 0);

    if (fd < 0)
        return errno == EAFNOSUPPORT && family == AF_INET6 ? 0 : -errno;
    setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof(on));
    if (family == AF_INET6)
        setsockopt(fd, IPPROTO_IPV6, IPV6_V6ONLY, &on, sizeof(on));

    int error = bind(fd, address, size) < 0 ? errno : 0;

    close(fd);
    return error == EADDRINUSE ? 1 : -error;
}

int gn_port_busy(uint16_t port)
{
    const struct sockaddr_in four = {.sin_family = AF_INET, .sin_port = htons(port)};
    const struct sockaddr_in6 six = {.sin6_family = AF_INET6, .sin6_port = htons(port)};
    int busy = busy_in(AF_INET, &four, sizeof(four));
    int lingering = 0;

    if (busy == 0)
        busy = busy_in(AF_INET6, &six, sizeof(six));
    /* The bind also fails on the closed connections of a server that did not set SO_REUSEADDR. */
    if (busy > 0 && only_lingering("/proc/thread-self/net/tcp", port, &lingering) &&
        only_lingering("/proc/thread-self/net/tcp6", port, &lingering))
        return lingering == 0;
    return busy;
}
