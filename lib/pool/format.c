#include "pool/format.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "os/file.h"

#define FNV_BASIS 2166136261U

enum {
    FIRST_WINDOW = 8,
    /* The splitters in the header's page, which cost no further memory. */
    FIRST_SPLITTERS = (4096 - sizeof(struct header)) / sizeof(struct splitter),
    TABLE_OFFSET = offsetof(struct preface, stage),
};

/* The first words of struct header, for read() and write(). */
struct header_start {
    uint32_t state;
    uint32_t ceiling;
    uint32_t window;
    uint32_t committed;
};

_Static_assert(offsetof(struct header_start, committed) == offsetof(struct header, committed),
               "struct header_start mirrors struct header");

/* FNV-1a, a word at a time. The checksums detect accidents, not attacks. */
static uint32_t mix(uint32_t sum, uint32_t word)
{
    return (sum ^ word) * 16777619;
}

uint32_t gn_format_checksum(const struct format *format, const struct stage *table)
{
    uint32_t sum = mix(mix(FNV_BASIS, format->capacity), format->wiring);

    sum = mix(mix(sum, format->links), format->stages);
    for (uint32_t i = 0; i < LINKS_MAX; i++)
        sum = mix(sum, format->link_stages[i]);
    for (uint32_t i = 0; i < format->stages; i++)
        sum = mix(sum, table[i].side ^ table[i].tree << 16 ^ table[i].tree >> 16);
    return sum;
}

int gn_format_commit_window(int fd, uint32_t capacity, uint32_t window)
{
    if (window == 0)
        return -EUCLEAN;

    size_t depth = tier_depth(window - 1);

    return gn_file_commit(fd, header_offset(capacity) - depth, depth);
}

static int write_at(int fd, const void *bytes, size_t size, uint64_t offset)
{
    ssize_t written = pwrite(fd, bytes, size, (off_t)offset);

    if (written < 0)
        return gn_file_error();
    return (size_t)written == size ? 0 : -ENOSPC;
}

static int write_preface(int fd, const struct pool_settings *settings, const struct chain *chain)
{
    struct format format = {
        .magic = FORMAT_MAGIC,
        .version = FORMAT_VERSION,
        .capacity = settings->capacity,
        .wiring = settings->wiring,
        .links = chain->links,
        .stages = gn_chain_stages(chain),
    };

    memcpy(format.link_stages, chain->link_stages, sizeof(chain->link_stages));
    format.checksum = gn_format_checksum(&format, chain->stage);

    int error = write_at(fd, &format, sizeof(format), 0);

    if (error < 0)
        return error;
    return write_at(fd, chain->stage, format.stages * sizeof(struct stage), TABLE_OFFSET);
}

/* Commits the header, and the first window and links on either side of it. */
static int write_header(int fd, const struct pool_settings *settings, const struct chain *chain)
{
    uint32_t capacity = settings->capacity;
    struct header_start start = {
        .state = POOL_NEW,
        .ceiling = settings->ceiling,
        .window = capacity < FIRST_WINDOW ? capacity : FIRST_WINDOW,
        .committed = gn_chain_link_of(chain, FIRST_SPLITTERS),
    };
    uint64_t first = header_offset(capacity) - tier_depth(start.window - 1);
    uint64_t end = gn_format_length(capacity, chain->link_end[start.committed - 1]);
    int error = gn_file_commit(fd, first, end - first);

    return error < 0 ? error : write_at(fd, &start, sizeof(start), header_offset(capacity));
}

int gn_format_write(int fd, const struct pool_settings *settings)
{
    uint32_t capacity = settings->capacity;
    enum wiring wiring = (enum wiring)settings->wiring;
    struct chain chain;

    if (capacity == 0 || capacity > gn_wiring_capacity(wiring))
        return -EINVAL;

    /* A lost probe counts as one more participant, so the chain must stop twice as many. */
    int error = gn_wiring_chain(wiring, 2 * capacity, &chain);

    if (error < 0)
        return error;
    /* The header goes first: gn_file_commit() reports a file size limit without a signal. */
    error = write_header(fd, settings, &chain);
    if (error == 0)
        error = write_preface(fd, settings, &chain);
    gn_chain_free(&chain);
    return error;
}

static uint32_t block_checksum(const struct block *block)
{
    return mix(mix(mix(FNV_BASIS, block->first), block->size), block->names);
}

static bool block_in_range(const struct block *block)
{
    return block->size <= CAPACITY_MAX && block->names <= INT32_MAX &&
           (uint64_t)block->first + block->size <= block->names;
}

int gn_format_write_block(int fd, uint32_t capacity, const struct block *block)
{
    const uint32_t version = FORMAT_VERSION_CLUSTER;
    const uint32_t shut = POOL_SHUT;
    struct block summed = *block;

    if (!block_in_range(block))
        return -EINVAL;
    summed.checksum = block_checksum(block);

    int error = write_at(fd, &summed, sizeof(summed), BLOCK_OFFSET);

    if (error == 0 && block->size == 0)
        error = write_at(fd, &shut, sizeof(shut), header_offset(capacity));
    if (error == 0)
        error = write_at(fd, &version, sizeof(version), offsetof(struct format, version));
    return error;
}

static int read_chain(int fd, const struct format *format, struct chain *chain)
{
    size_t size = format->stages * sizeof(struct stage);

    *chain = (struct chain){.links = format->links, .stage = malloc(size)};
    if (chain->stage == NULL)
        return -ENOMEM;
    memcpy(chain->link_stages, format->link_stages, sizeof(chain->link_stages));
    if (pread(fd, chain->stage, size, TABLE_OFFSET) == (ssize_t)size &&
        gn_format_checksum(format, chain->stage) == format->checksum &&
        gn_chain_stages(chain) == format->stages && gn_chain_measure(chain) &&
        gn_chain_size(chain) >= format->capacity)
        return 0;
    gn_chain_free(chain);
    return -EUCLEAN;
}

int gn_format_read(int fd, struct format *format, struct chain *chain)
{
    *format = (struct format){0};
    if (pread(fd, format, sizeof(*format), 0) < 0)
        return -errno;
    if (memcmp(format->magic, FORMAT_MAGIC, sizeof(format->magic)) != 0)
        return -EPROTO;
    if (format->version > FORMAT_VERSION_CLUSTER)
        return -EPROTONOSUPPORT;
    if (format->version == 0 || format->capacity == 0 || format->capacity > CAPACITY_MAX ||
        format->links == 0 || format->links > LINKS_MAX || format->stages == 0 ||
        format->stages > STAGES_MAX)
        return -EUCLEAN;
    return read_chain(fd, format, chain);
}

static bool read_header(int fd, const struct format *format, struct header_start *start)
{
    off_t offset = (off_t)header_offset(format->capacity);

    return pread(fd, start, sizeof(*start), offset) == (ssize_t)sizeof(*start) &&
           (start->state == POOL_NEW || start->state == POOL_OPEN || start->state == POOL_SHUT) &&
           start->ceiling <= CAPACITY_MAX && start->window != 0 &&
           start->window <= format->capacity && start->committed != 0 &&
           start->committed <= format->links;
}

int gn_format_read_block(int fd, const struct format *format, struct block *block)
{
    struct header_start start;

    *block = (struct block){0};
    if (format->version != FORMAT_VERSION_CLUSTER)
        return 0;
    if (pread(fd, block, sizeof(*block), BLOCK_OFFSET) != (ssize_t)sizeof(*block) ||
        block->checksum != block_checksum(block) || !block_in_range(block))
        return -EPROTONOSUPPORT;
    if (!read_header(fd, format, &start))
        return -EUCLEAN;

    bool confined = start.ceiling != 0 && start.ceiling <= block->size;

    return confined || start.state == POOL_SHUT ? 0 : -EUCLEAN;
}

int gn_format_read_header(int fd, const struct format *format)
{
    struct header_start start;

    return read_header(fd, format, &start) ? (int)start.committed : -EUCLEAN;
}
