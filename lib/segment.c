#include "segment.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "file.h"
#include "format.h"

static void *map_range(const struct segment *segment, int fd, uint64_t offset, uint64_t length)
{
    int protection = segment->writable ? PROT_READ | PROT_WRITE : PROT_READ;

    if (length != (size_t)length)
        return NULL;

    void *memory = mmap(NULL, (size_t)length, protection, MAP_SHARED, fd, (off_t)offset);

    return memory == MAP_FAILED ? NULL : memory;
}

static void unmap_splitters(struct view *view)
{
    if (view->splitters != NULL)
        munmap(view->splitters, (size_t)splitters_size(view->mapped));
}

/* Checks all that can change under us, and returns the number of committed links. */
static int committed_links(const struct segment *segment)
{
    struct header_start start;
    struct stat status;

    /* In this order: the file grows before the header says so. */
    if (pread(segment->fd, &start, sizeof(start), 0) != (ssize_t)sizeof(start) ||
        fstat(segment->fd, &status) < 0)
        return -EUCLEAN;
    /* Another inode means that the program closed our descriptor and reused its number. */
    if (status.st_dev != segment->device || status.st_ino != segment->inode)
        return -EUCLEAN;
    if (memcmp(&start.format, &segment->format, sizeof(start.format)) != 0 ||
        !gn_format_plausible(&start))
        return -EUCLEAN;

    uint32_t splitters = segment->chain.link_end[start.committed - 1];

    if (splitters < segment->view.mapped ||
        (uint64_t)status.st_size < gn_format_length(start.format.capacity, splitters))
        return -EUCLEAN;
    return (int)start.committed;
}

int gn_segment_check(const struct segment *segment)
{
    int links = committed_links(segment);

    return links < 0 ? links : 0;
}

static int map_links(struct segment *segment, uint32_t links)
{
    struct view *view = &segment->view;
    uint32_t count = segment->chain.link_end[links - 1];
    struct splitter *splitters = map_range(
        segment, segment->fd, splitters_offset(segment->format.capacity), splitters_size(count));

    if (splitters == NULL)
        return -ENOMEM;
    unmap_splitters(view);
    view->splitters = splitters;
    view->mapped = count;
    return 0;
}

static int map_records(struct segment *segment, int anchor_fd)
{
    uint32_t capacity = segment->format.capacity;
    char *base = map_range(segment, anchor_fd, 0, splitters_offset(capacity));

    if (base == NULL)
        return -ENOMEM;
    segment->view.header = (struct header *)base;
    segment->view.records = (struct record *)(base + RECORDS_OFFSET);
    segment->view.cards = (struct card *)(base + cards_offset(capacity));
    segment->view.capacity = capacity;
    return madvise(base, (size_t)splitters_offset(capacity), MADV_DONTFORK) < 0 ? -errno : 0;
}

int gn_segment_map(struct segment *segment, int fd, int anchor_fd, bool writable)
{
    struct stat status;

    if (fstat(anchor_fd, &status) < 0)
        return -errno;
    *segment = (struct segment){
        .fd = fd, .writable = writable, .device = status.st_dev, .inode = status.st_ino};

    int result = gn_format_read(fd, &segment->format, &segment->chain);

    if (result == 0)
        result = committed_links(segment);
    if (result > 0)
        result = map_links(segment, (uint32_t)result);
    if (result == 0)
        result = map_records(segment, anchor_fd);
    if (result < 0)
        gn_segment_unmap(segment, false);
    return result;
}

void gn_segment_unmap(struct segment *segment, bool inherited)
{
    struct view *view = &segment->view;

    unmap_splitters(view);
    /* A child never had this mapping, and may have put something else in its place. */
    if (view->header != NULL && !inherited)
        munmap(view->header, (size_t)splitters_offset(view->capacity));
    *view = (struct view){0};
    gn_chain_free(&segment->chain);
}

/* Publishes growth, which others may be doing at the same time. */
static void raise_to(_Atomic uint32_t *word, uint32_t value)
{
    uint32_t seen = shared_load(word);

    while (seen < value && !shared_swap_if(word, &seen, value))
        continue;
}

int gn_segment_widen(struct segment *segment, uint32_t window)
{
    uint32_t capacity = segment->view.capacity;
    uint32_t wider = window < capacity ? window : capacity;
    int error = gn_format_commit_window(segment->fd, capacity, wider);

    if (error == 0)
        raise_to(&segment->view.header->window, wider);
    return error;
}

static int map_through(struct segment *segment, uint32_t s, bool may_commit)
{
    uint32_t wanted = gn_chain_link_of(&segment->chain, s) + 1;
    int committed = committed_links(segment);

    if (committed < 0)
        return committed;
    if (wanted <= (uint32_t)committed)
        return map_links(segment, (uint32_t)committed);
    if (!may_commit || wanted > segment->chain.links)
        return -EUCLEAN;

    uint32_t capacity = segment->view.capacity;
    uint64_t start = gn_format_length(capacity, segment->chain.link_end[committed - 1]);
    uint64_t end = gn_format_length(capacity, segment->chain.link_end[wanted - 1]);
    int error = end > start ? gn_file_commit(segment->fd, start, end - start) : 0;

    if (error < 0)
        return error;
    raise_to(&segment->view.header->committed, wanted);
    return map_links(segment, wanted);
}

int gn_segment_extend(struct segment *segment, uint32_t s)
{
    return map_through(segment, s, true);
}

int gn_segment_follow(struct segment *segment, uint32_t s)
{
    return s < segment->view.mapped ? 0 : map_through(segment, s, false);
}
