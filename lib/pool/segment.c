#include "pool/segment.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "os/file.h"
#include "pool/format.h"

static void unmap(struct extent *extent)
{
    if (extent->start != NULL)
        munmap(extent->start, extent->length);
    *extent = (struct extent){0};
}

/* Maps the file from `offset` to the end of the first `links` links, for the view to use. */
static int map_links(struct segment *segment, struct extent *extent, int fd, uint64_t offset,
                     uint32_t links)
{
    int protection = segment->writable ? PROT_READ | PROT_WRITE : PROT_READ;
    uint32_t capacity = segment->format.capacity;
    uint32_t count = segment->chain.link_end[links - 1];
    uint64_t length = gn_format_length(capacity, count) - offset;

    if (length != (size_t)length)
        return -ENOMEM;

    char *start = gn_file_map(fd, offset, (size_t)length, protection);

    if (start == NULL)
        return -ENOMEM;
    unmap(extent);
    *extent = (struct extent){start, (size_t)length};
    segment->view.splitters = (struct splitter *)(start + length - splitters_size(count));
    segment->view.mapped = count;
    return 0;
}

/* Returns the number of committed links, having checked that the file holds them. */
static int committed_links(const struct segment *segment, struct stat *status)
{
    /* In this order: the file grows before the header says so. */
    int links = gn_format_read_header(segment->fd, &segment->format);

    if (links < 0 || fstat(segment->fd, status) < 0)
        return -EUCLEAN;

    uint32_t splitters = segment->chain.link_end[links - 1];

    if (splitters < segment->view.mapped ||
        (uint64_t)status->st_size < gn_format_length(segment->format.capacity, splitters))
        return -EUCLEAN;
    return links;
}

/* Checks everything that may have changed since mapping. Returns the number of committed links. */
static int recheck(const struct segment *segment)
{
    struct format format;
    struct stat status;
    int links = committed_links(segment, &status);

    /* Another inode means that the program closed our descriptor and reused its number. */
    if (links < 0 || status.st_dev != segment->device || status.st_ino != segment->inode)
        return -EUCLEAN;
    if (pread(segment->fd, &format, sizeof(format), 0) != (ssize_t)sizeof(format) ||
        memcmp(&format, &segment->format, sizeof(format)) != 0)
        return -EUCLEAN;
    return links;
}

int gn_segment_check(const struct segment *segment)
{
    int links = recheck(segment);

    return links < 0 ? links : 0;
}

static int map_anchor(struct segment *segment, int anchor_fd)
{
    struct extent *anchor = &segment->anchor;
    uint32_t capacity = segment->format.capacity;
    struct stat status;
    int links = committed_links(segment, &status);
    int error = links < 0 ? links : map_links(segment, anchor, anchor_fd, 0, (uint32_t)links);

    if (error < 0)
        return error;
    segment->device = status.st_dev;
    segment->inode = status.st_ino;
    segment->view.header = (struct header *)(anchor->start + header_offset(capacity));
    segment->view.capacity = capacity;
    return madvise(anchor->start, anchor->length, MADV_DONTFORK) < 0 ? -errno : 0;
}

int gn_segment_map(struct segment *segment, int fd, int anchor_fd, int access)
{
    *segment = (struct segment){.fd = fd, .writable = access != O_RDONLY};

    int error = gn_format_read(fd, &segment->format, &segment->chain);

    if (error == 0)
        error = gn_format_read_block(fd, &segment->format, &segment->block);
    if (error == 0)
        error = map_anchor(segment, anchor_fd);
    if (error < 0)
        gn_segment_unmap(segment);
    return error;
}

void gn_segment_forget_anchor(struct segment *segment)
{
    segment->anchor = (struct extent){0};
}

void gn_segment_unmap(struct segment *segment)
{
    unmap(&segment->anchor);
    unmap(&segment->grown);
    segment->view = (struct view){0};
    gn_chain_free(&segment->chain);
}

/* Raises a word to at least `value`. Other processes may be raising it at the same time. */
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

static int map_grown(struct segment *segment, uint32_t links)
{
    uint64_t offset = header_offset(segment->format.capacity);

    return map_links(segment, &segment->grown, segment->fd, offset, links);
}

/* Commits the links after the first `committed`, up to `wanted` links in all. */
static int commit_links(struct segment *segment, uint32_t committed, uint32_t wanted)
{
    if (wanted > segment->chain.links)
        return -EUCLEAN;

    uint32_t capacity = segment->view.capacity;
    uint64_t start = gn_format_length(capacity, segment->chain.link_end[committed - 1]);
    uint64_t end = gn_format_length(capacity, segment->chain.link_end[wanted - 1]);
    int error = end > start ? gn_file_commit(segment->fd, start, end - start) : 0;

    if (error == 0)
        raise_to(&segment->view.header->committed, wanted);
    return error;
}

int gn_segment_extend(struct segment *segment, uint32_t name)
{
    uint32_t wanted = gn_chain_link_of(&segment->chain, name) + 1;
    int committed = recheck(segment);

    if (committed < 0)
        return committed;
    if (wanted <= (uint32_t)committed)
        return map_grown(segment, (uint32_t)committed);

    int error = commit_links(segment, (uint32_t)committed, wanted);

    return error < 0 ? error : map_grown(segment, wanted);
}

int gn_segment_follow(struct segment *segment, uint32_t name)
{
    if (name < segment->view.mapped)
        return 0;

    int committed = recheck(segment);

    if (committed < 0)
        return committed;
    if (gn_chain_link_of(&segment->chain, name) >= (uint32_t)committed)
        return -EUCLEAN;
    return map_grown(segment, (uint32_t)committed);
}
