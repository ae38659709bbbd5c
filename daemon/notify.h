/* Reporting the daemon's state to systemd. Without systemd, these functions do nothing. */
#ifndef GETNAME_DAEMON_NOTIFY_H
#define GETNAME_DAEMON_NOTIFY_H

#include <stdint.h>

/* As in sd_notify(3). */
void notify_send(const char *state);
/* How often to send WATCHDOG=1, or 0 for never. */
uint64_t notify_watchdog_ms(void);

#endif
