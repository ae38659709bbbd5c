#include "pool/catalog.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "os/file.h"

/* An edition counts up in steps of two, and is odd while there are values. */
enum { PRESENT = 1, STEP = 2 };

static off_t offset_of(uint32_t edition)
{
    return (off_t)(CATALOG_OFFSET + edition / STEP % 2 * sizeof(struct catalog));
}

int gn_catalog_read(const struct segment *segment, struct catalog *catalog)
{
    _Atomic uint32_t *word = &segment->view.header->catalog;

    for (uint32_t edition; ((edition = shared_load(word)) & PRESENT) != 0;) {
        ssize_t length = pread(segment->fd, catalog, sizeof(*catalog), offset_of(edition));

        /* The kernel's reads must be over before we look again. */
        shared_fence();
        if (shared_load(word) != edition)
            continue;
        if (length != (ssize_t)sizeof(*catalog) || catalog->max > CAPACITY_MAX ||
            memchr(catalog->values, '\0', sizeof(catalog->values)) == NULL)
            return -EUCLEAN;
        return 1;
    }
    return 0;
}

int gn_catalog_write(const struct segment *segment, const struct catalog *catalog)
{
    _Atomic uint32_t *word = &segment->view.header->catalog;
    uint32_t edition = (shared_load(word) & ~(uint32_t)PRESENT) + STEP;

    if (catalog != NULL) {
        off_t offset = offset_of(edition);
        int error = gn_file_commit(segment->fd, (uint64_t)offset, sizeof(*catalog));

        if (error < 0)
            return error;
        if (pwrite(segment->fd, catalog, sizeof(*catalog), offset) != (ssize_t)sizeof(*catalog))
            return -EIO;
        edition |= PRESENT;
    }
    shared_store(word, edition);
    return 0;
}
