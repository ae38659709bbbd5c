#include "pool/values.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "os/file.h"

/* An edition counts up in steps of two, and is odd while there are values. */
enum { PRESENT = 1, STEP = 2 };

static off_t offset_of(uint32_t edition)
{
    return (off_t)(POOL_VALUES_OFFSET + edition / STEP % 2 * sizeof(struct pool_values));
}

int gn_pool_values_read(const struct segment *segment, struct pool_values *pool_values)
{
    _Atomic uint32_t *word = &segment->view.header->pool_values;

    for (uint32_t edition; ((edition = shared_load(word)) & PRESENT) != 0;) {
        ssize_t length = pread(segment->fd, pool_values, sizeof(*pool_values), offset_of(edition));

        /* The kernel's reads must be complete before we read the edition again. */
        shared_fence();
        if (shared_load(word) != edition)
            continue;
        if (length != (ssize_t)sizeof(*pool_values) || pool_values->max > CAPACITY_MAX ||
            memchr(pool_values->values, '\0', sizeof(pool_values->values)) == NULL)
            return -EUCLEAN;
        return 1;
    }
    return 0;
}

static int write_edition(int fd, uint32_t edition, const struct pool_values *pool_values)
{
    /* Commit both editions, so that a later change of values needs no more memory. */
    int error = gn_file_commit(fd, POOL_VALUES_OFFSET, POOL_VALUES_SIZE);

    if (error < 0)
        return error;
    if (pwrite(fd, pool_values, sizeof(*pool_values), offset_of(edition)) !=
        (ssize_t)sizeof(*pool_values))
        return -EIO;
    return 0;
}

int gn_pool_values_write(const struct segment *segment, const struct pool_values *pool_values)
{
    _Atomic uint32_t *word = &segment->view.header->pool_values;
    uint32_t edition = (shared_load(word) & ~(uint32_t)PRESENT) + STEP;
    int error = pool_values != NULL ? write_edition(segment->fd, edition, pool_values) : 0;

    if (error == 0)
        shared_store(word, pool_values != NULL ? edition | PRESENT : edition);
    return error;
}

int gn_pool_values_create(int fd, uint32_t capacity, const struct pool_values *pool_values)
{
    const uint32_t edition = PRESENT;
    off_t word = (off_t)(header_offset(capacity) + offsetof(struct header, pool_values));
    int error = write_edition(fd, edition, pool_values);

    if (error == 0 && pwrite(fd, &edition, sizeof(edition), word) != (ssize_t)sizeof(edition))
        return -EIO;
    return error;
}
