#include "pool/doorbell.h"

#include <sys/stat.h>

#include "os/file.h"
#include "os/wait.h"

enum { ANSWER_WITHIN_MS = 100 };

int gn_doorbell_install(const struct segment *segment)
{
    return gn_file_lock(segment->fd, F_RDLCK, DAEMON_LOCK_BYTE, 1);
}

void gn_doorbell_answer(const struct segment *segment)
{
    shared_store(&segment->view.header->rung, 0);
    /* Pairs with gn_doorbell_ring(): either we see their record, or they ring again. */
    shared_fence();
}

void gn_doorbell_ring(const struct segment *segment)
{
    uint32_t answered = 0;

    /* Pairs with gn_doorbell_answer(). */
    shared_fence();
    /*
     * Touching the file raises IN_ATTRIB. Should we die just before, our
     * descriptor closes, and IN_CLOSE_WRITE serves as well.
     */
    if (shared_swap_if(&segment->view.header->rung, &answered, gn_moment()))
        futimens(segment->fd, NULL);
}

bool gn_doorbell_answered(const struct segment *segment)
{
    uint32_t rung = shared_load(&segment->view.header->rung);

    if (rung != 0 && gn_moment_past(rung, ANSWER_WITHIN_MS))
        return false;
    return gn_file_locked(segment->fd, DAEMON_LOCK_BYTE, 1) > 0;
}
