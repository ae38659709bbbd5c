/*
 * Leases: whoever has the OFD lock on byte i of the segment owns record i.
 *
 * The kernel drops the lock when its open file description goes, so a lease
 * ends with its process, in whatever PID namespace, and PID reuse cannot fool
 * it. All locks on a file are one list, which each of these calls walks.
 */
#ifndef GETNAME_LEASE_H
#define GETNAME_LEASE_H

#include <stdbool.h>
#include <stdint.h>

/* Returns -EAGAIN if another has it, or -EBUSY if the pool is being removed. */
int gn_lease_take(int fd, uint32_t index);
void gn_lease_drop(int fd, uint32_t index);
/* Whether any description but `fd`'s has it. In doubt, one has. */
bool gn_lease_held(int fd, uint32_t index);
/* Keeps everybody from taking a lease until `fd` is closed; -EBUSY if one is held. */
int gn_lease_exclude(int fd);

/*
 * A handle's lease is kept by a mapping alone. On tmpfs that works; an overlay
 * maps the file below it instead, and the lock ends with the descriptor.
 */
bool gn_lease_needs_trial(int fd);
/* Tries it with a second description of the file, and closes that. -ENOLCK if the lock ends. */
int gn_lease_trial(int fd, int spare_fd);

#endif
