#include "pool/notify.h"

#include <sys/stat.h>

#include "os/file.h"
#include "os/wait.h"

enum { ANSWER_WITHIN_MS = 100 };

int gn_notify_listen(const struct segment *segment)
{
    return gn_file_lock(segment->fd, F_RDLCK, DAEMON_LOCK_BYTE, 1);
}

void gn_notify_answer(const struct segment *segment)
{
    shared_store(&segment->view.header->notified_at, 0);
    /* Pairs with gn_notify_daemon(): either we see their record, or they notify us again. */
    shared_fence();
}

void gn_notify_daemon(const struct segment *segment)
{
    uint32_t answered = 0;

    /* Pairs with gn_notify_answer(). */
    shared_fence();
    /*
     * Touching the file sends the daemon the inotify event IN_ATTRIB. If we die just
     * before that, our descriptor closes, and the daemon gets IN_CLOSE_WRITE instead.
     */
    if (shared_swap_if(&segment->view.header->notified_at, &answered, gn_moment()))
        futimens(segment->fd, NULL);
}

bool gn_notify_answered(const struct segment *segment)
{
    uint32_t notified_at = shared_load(&segment->view.header->notified_at);

    if (notified_at != 0 && gn_moment_past(notified_at, ANSWER_WITHIN_MS))
        return false;
    return gn_file_locked(segment->fd, DAEMON_LOCK_BYTE, 1) > 0;
}
