#include "pool/guard.h"

#include <errno.h>
#include <unistd.h>

#include "os/file.h"
#include "os/wait.h"
#include "pool/directory.h"
#include "util/hash.h"

/* Programs of different releases must agree on these offsets, as on the segment's layout. */
enum { RANGE_BITS = 20, RANGE = 1 << RANGE_BITS };

enum { SCOPE_TRIES = 8 };

/* The first byte of a name's range: 42 bits of its FNV-1a hash. */
static int64_t range_of(const char *name)
{
    return (int64_t)((gn_hash_fnv1a(name) << 22) >> 22 << RANGE_BITS);
}

static int64_t byte_of(const struct address *address, uint64_t inode)
{
    /*
     * Never the range's first or last byte. gn_guard_predecessor() tests the bytes on each
     * side, and to fcntl() a length of 0 means "to the end of the file".
     */
    return range_of(address->file) + 1 + (int64_t)(inode % (RANGE - 2));
}

int gn_guard_take(int dir_fd, const struct address *address, uint64_t inode)
{
    return gn_file_lock(dir_fd, F_RDLCK, byte_of(address, inode), 1);
}

void gn_guard_drop(int dir_fd, const struct address *address, uint64_t inode)
{
    gn_file_lock(dir_fd, F_UNLCK, byte_of(address, inode), 1);
}

bool gn_guard_any(int dir_fd, const struct address *address)
{
    return gn_file_locked(dir_fd, range_of(address->file), RANGE) != 0;
}

bool gn_guard_predecessor(int dir_fd, const struct address *address, uint64_t inode)
{
    int64_t first = range_of(address->file);
    int64_t own = byte_of(address, inode);

    return gn_file_locked(dir_fd, first, own - first) != 0 ||
           gn_file_locked(dir_fd, own + 1, first + RANGE - own - 1) != 0;
}

bool gn_guard_at(const struct address *address, int64_t offset)
{
    return offset >> RANGE_BITS == range_of(address->file) >> RANGE_BITS;
}

/* A scope's name has no dot and a segment's file name has, so the two are never the same. */
static bool scope_taken(int dir_fd, const struct scope *scope)
{
    return gn_file_locked(dir_fd, range_of(scope->name), 1) > 0;
}

/*
 * Read locks do not exclude each other, so lock first and then test for another lock. Of
 * two daemons that race, at least one sees the other, unlocks, and tries again after a
 * random pause.
 */
int gn_guard_take_scope(int dir_fd, const struct scope *scope)
{
    uint32_t random = (uint32_t)getpid();

    for (int attempt = 0; attempt < SCOPE_TRIES; attempt++) {
        int error = gn_file_lock(dir_fd, F_RDLCK, range_of(scope->name), 1);

        if (error < 0 || !scope_taken(dir_fd, scope))
            return error;
        gn_file_lock(dir_fd, F_UNLCK, range_of(scope->name), 1);
        random = random * 2654435761U + 1;
        gn_sleep_ms(1 + (random >> 27));
    }
    return -EBUSY;
}

bool gn_guard_daemon_runs(const struct scope *scope)
{
    int dir_fd = gn_directory_open();
    bool runs = dir_fd >= 0 && scope_taken(dir_fd, scope);

    gn_file_close(&dir_fd);
    return runs;
}
