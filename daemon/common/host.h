/*
 * Which host this is. A claim is valid only on the host that made it, so that a copy of the disk
 * does not give the original's names. A host is recognised by its name and by its machine.
 */
#ifndef GETNAME_COMMON_HOST_H
#define GETNAME_COMMON_HOST_H

#include "common/setting.h"

enum { HOST_NAME_SIZE = 256 };

/* Hashes of two IDs that usually differ in a copy. Each is 0 if the ID could not be read. */
struct machine {
    uint32_t system;   /* /etc/machine-id */
    uint32_t hardware; /* the firmware's product UUID, which a hypervisor sets for each guest */
};

/*
 * Finds the host's name in the cluster: the key `host`, or the contents of `host-file`, or else the
 * kernel's host name. Returns NULL, or words that say why there is no usable name.
 */
const char *host_name(const struct cluster_config *cluster, char name[HOST_NAME_SIZE]);
struct machine host_machine(void);
/* Whether the two are certainly different machines. An ID that either lacks proves nothing. */
bool host_machines_differ(struct machine one, struct machine other);
/* FNV-1a. */
uint32_t host_hash(const char *bytes, size_t size);

#endif
