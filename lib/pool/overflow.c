#include "pool/overflow.h"

#include <errno.h>
#include <unistd.h>

#include "os/file.h"
#include "pool/format.h"

enum { PIECE_SIZE = 1024 };

/* The part of a stream that lies in one row. */
struct piece {
    uint64_t position; /* in the file */
    size_t size;
};

static struct piece piece_at(const struct segment *segment, uint32_t record, size_t offset,
                             size_t wanted)
{
    uint64_t capacity = segment->view.capacity;
    uint64_t chain_end = gn_format_length(segment->view.capacity, gn_chain_size(&segment->chain));
    uint64_t piece = chain_end / PIECE_SIZE + 1 + offset / PIECE_SIZE * capacity + record;
    size_t room = PIECE_SIZE - offset % PIECE_SIZE;

    return (struct piece){piece * PIECE_SIZE + offset % PIECE_SIZE, wanted < room ? wanted : room};
}

int gn_overflow_write(const struct segment *segment, uint32_t record, size_t offset,
                      const void *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        struct piece piece = piece_at(segment, record, offset + done, size - done);
        int error = gn_file_commit(segment->fd, piece.position, piece.size);

        if (error < 0)
            return error;
        if (pwrite(segment->fd, (const char *)bytes + done, piece.size, (off_t)piece.position) !=
            (ssize_t)piece.size)
            return -ENOSPC;
        done += piece.size;
    }
    return 0;
}

bool gn_overflow_read(const struct segment *segment, uint32_t record, size_t offset, void *bytes,
                      size_t size)
{
    for (size_t done = 0; done < size;) {
        struct piece piece = piece_at(segment, record, offset + done, size - done);

        if (pread(segment->fd, (char *)bytes + done, piece.size, (off_t)piece.position) !=
            (ssize_t)piece.size)
            return false;
        done += piece.size;
    }
    return true;
}
