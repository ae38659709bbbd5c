/*
 * The claim: a file in the state directory that records this host's block of one cluster pool.
 *
 * getname-cluster writes the claim. getnamed has no network, and gives names because of the claim
 * alone. The file is replaced as a whole and synced, so a crash leaves the old claim or the new.
 *
 * The file is POOL.claim. Release 1.1 takes any change to its format for damage, so the claim's
 * `machine` is in a second file, POOL.machine. Without that file, the machine is unknown.
 *
 * A segment must never be created from a claim that has just been withdrawn. So getnamed holds the
 * shared lock from reading a claim until it has created the segment, and getname-cluster holds the
 * exclusive lock while it withdraws a claim and shuts or removes the segment.
 */
#ifndef GETNAME_COMMON_CLAIM_H
#define GETNAME_COMMON_CLAIM_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/file.h>

#include "common/host.h"

/* What to advise when a claim is not valid. */
#define START_OVER "stop the pool's users, run 'getname-cluster --system leave', and join again"

enum { TOKEN_LENGTH = 32 };

enum claim_state {
    CLAIM_NONE,    /* there is no file */
    CLAIM_JOINING, /* a block is wanted, and etcd may have granted it */
    CLAIM_JOINED,  /* the only state in which names are given */
    CLAIM_LOST,    /* the block turned out to be another host's */
    CLAIM_LEAVING, /* no name is held, and etcd may still assign the block to this host */
    CLAIM_LEFT,
};

struct claim {
    enum claim_state state;
    uint32_t names; /* over all hosts */
    uint32_t size;  /* of each block */
    uint32_t first; /* the first name of this host's block, once that is granted */
    /* What proves to etcd that the block is ours; see cluster/member.h. */
    char lineage[TOKEN_LENGTH + 1];
    uint32_t turn;
    char token[TOKEN_LENGTH + 1];
    char next[TOKEN_LENGTH + 1];
    /* The host that made the claim. */
    char host[HOST_NAME_SIZE];
    struct machine machine;
};

/* $STATE_DIRECTORY, or else `getname` in the local state directory. */
const char *claim_directory(void);
/* No file is CLAIM_NONE and no error; -EUCLEAN for a damaged one. A failure leaves CLAIM_NONE. */
int claim_read(const char *pool, struct claim *claim);
/* Returns once the claim is on the disk. Writers must exclude each other. */
int claim_write(const char *pool, const struct claim *claim);
void claim_erase(const char *pool);
/* Reads and writes POOL.SUFFIX, another file that goes with the claim. Reading gives a string. */
int claim_read_file(const char *pool, const char *suffix, char *text, size_t size);
int claim_write_file(const char *pool, const char *suffix, const char *text);
/*
 * Takes the lock on all claims, as LOCK_SH or LOCK_EX, and returns a descriptor whose closing drops
 * the lock. Returns -EAGAIN instead of waiting, and -ENOENT if there is no state directory.
 */
int claim_lock(int kind);

#endif
