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

static int write_edition(int fd, uint32_t edition, const struct catalog *catalog)
{
    /* Room for both, so that a later change of values needs no memory. */
    int error = gn_file_commit(fd, CATALOG_OFFSET, CATALOG_SIZE);

    if (error < 0)
        return error;
    if (pwrite(fd, catalog, sizeof(*catalog), offset_of(edition)) != (ssize_t)sizeof(*catalog))
        return -EIO;
    return 0;
}

int gn_catalog_write(const struct segment *segment, const struct catalog *catalog)
{
    _Atomic uint32_t *word = &segment->view.header->catalog;
    uint32_t edition = (shared_load(word) & ~(uint32_t)PRESENT) + STEP;
    int error = catalog != NULL ? write_edition(segment->fd, edition, catalog) : 0;

    if (error == 0)
        shared_store(word, catalog != NULL ? edition | PRESENT : edition);
    return error;
}

int gn_catalog_create(int fd, uint32_t capacity, const struct catalog *catalog)
{
    const uint32_t edition = PRESENT;
    off_t word = (off_t)(header_offset(capacity) + offsetof(struct header, catalog));
    int error = write_edition(fd, edition, catalog);

    if (error == 0 && pwrite(fd, &edition, sizeof(edition), word) != (ssize_t)sizeof(edition))
        return -EIO;
    return error;
}
