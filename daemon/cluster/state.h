/*
 * The host's claim to a block of each cluster pool, as a file in the state directory.
 *
 * getname-cluster writes it, and getnamed gives names on the strength of it alone.
 * A file is replaced whole and synced, so a crash leaves the old claim or the new.
 *
 * A segment must never be made from a claim that has just been withdrawn. So
 * getnamed reads a claim and creates its segment under the shared lock, and
 * getname-cluster withdraws one, and shuts or removes its segment, under the
 * exclusive lock.
 */
#ifndef GETNAME_CLUSTER_STATE_H
#define GETNAME_CLUSTER_STATE_H

#include <stdbool.h>
#include <stdint.h>

enum { CLAIM_HOST_MAX = 255, TOKEN_LENGTH = 32 };

enum claim_state {
    CLAIM_NONE,    /* there is no file */
    CLAIM_JOINING, /* etcd may have granted a block */
    CLAIM_JOINED,  /* the only state in which names are given */
    CLAIM_LOST,    /* the block turned out to be another's */
    CLAIM_LEAVING, /* no name is held, and etcd may still have the block down as ours */
    CLAIM_LEFT,
};

struct claim {
    enum claim_state state;
    uint32_t names; /* over all hosts */
    uint32_t size;  /* of each block */
    uint32_t first; /* of ours, once it is granted */
    /* What proves to etcd that the block is ours; see member.h. */
    char line[TOKEN_LENGTH + 1];
    uint32_t turn;
    char token[TOKEN_LENGTH + 1];
    char next[TOKEN_LENGTH + 1];
    char host[CLAIM_HOST_MAX + 1];
};

/* $STATE_DIRECTORY, or else `getname` in the local state directory. */
const char *state_directory(void);
/* No file is CLAIM_NONE and no error; -EUCLEAN for a damaged one. A failure leaves CLAIM_NONE. */
int state_read(const char *pool, struct claim *claim);
/* Returns once the claim is on the disk. Writers must exclude each other. */
int state_write(const char *pool, const struct claim *claim);
void state_erase(const char *pool);
/* Returns a descriptor, to close(); -EAGAIN if it would have to wait, -ENOENT for no directory. */
int state_lock(bool exclusive);

#endif
