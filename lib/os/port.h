/* Whether a TCP port is really free. */
#ifndef GETNAME_PORT_H
#define GETNAME_PORT_H

#include <stdint.h>

enum { PORT_MAX = 65535 };

/*
 * Returns 1 if a socket listens on the port or is bound to it, on any IPv4 or IPv6
 * address; 0 if not; or an error. Closed connections, such as those in TIME_WAIT, do not
 * count.
 */
int gn_port_busy(uint16_t port);

#endif
