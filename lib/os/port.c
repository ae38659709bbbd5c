#include "os/port.h"

#include <errno.h>
#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

/*
 * Binds the wildcard address, which a listener on any address of that family
 * prevents. With SO_REUSEADDR and no listen(), this gets in the way neither of
 * another caller's test nor of a server that sets the same option.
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

    return busy != 0 ? busy : busy_in(AF_INET6, &six, sizeof(six));
}
