/* Whether a TCP port is really free. */
#ifndef GETNAME_PORT_H
#define GETNAME_PORT_H

#include <stdint.h>

enum { PORT_MAX = 65535 };

/*
 * 1 if anything listens on the port or has bound it, on any address of IPv4 or
 * IPv6; 0 if not, connections in TIME_WAIT being no obstacle; or an error.
 */
int gn_port_busy(uint16_t port);

#endif
