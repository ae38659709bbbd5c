#include "admin/cancel.h"

#include <errno.h>
#include <fnmatch.h>
#include <stdlib.h>

#include "os/user.h"
#include "pool/pool.h"
#include "protocol/queue.h"

/* Which waiters to cancel. */
struct targets {
    const char *pattern; /* or NULL */
    uint32_t user;
    bool any_user;
};

static int choose_user(struct targets *targets, const struct address *address, uid_t user)
{
    uint32_t own = gn_self_user();

    if (user != GETNAME_OWN_USER && user != own) {
        targets->user = user;
        return gn_self_is_root() ? 0 : -EPERM;
    }
    /* A personal pool has only its owner's waiters, under whatever IDs (pool/alias.h). */
    targets->user = own;
    targets->any_user = address->scope.personal;
    return own != USER_UNKNOWN || targets->any_user ? 0 : -EUSERS;
}

static bool is_target(const struct getname_entry *waiter, const struct targets *targets)
{
    return (targets->any_user || waiter->user == targets->user) &&
           (targets->pattern == NULL || fnmatch(targets->pattern, waiter->label, 0) == 0);
}

/* Returns how many it has cancelled, and leaves in the list only the targets of old releases. */
static int cancel_listed(struct segment *segment, struct getname_list *list,
                         const struct targets *targets)
{
    uint32_t count = list->holders + list->waiters;
    int cancelled = 0;

    /* From the back, since a waiter that leaves lets those behind it start. */
    for (uint32_t i = count; i-- > list->holders;) {
        const struct getname_entry *waiter = &list->entries[i];

        if (gn_standing_state(waiter->standing) == STANDING_OPEN && is_target(waiter, targets))
            cancelled += gn_standing_end(gn_view_info(&segment->view, waiter->index),
                                         waiter->standing, STANDING_CANCELLED);
    }
    list->holders = list->waiters = 0;
    for (uint32_t i = 0; i < count; i++) {
        const struct getname_entry entry = list->entries[i];
        bool target = entry.name < 0 && is_target(&entry, targets);

        if (target && gn_standing_state(entry.standing) == STANDING_NONE) {
            list->entries[list->waiters++] = entry;
            continue;
        }
        if (target)
            gn_queue_wake(segment, entry.index);
        free(entry.value);
    }
    return cancelled;
}

int gn_cancel(const struct address *address, const char *pattern, uid_t user,
              struct getname_list *left)
{
    struct targets targets = {.pattern = pattern};
    struct segment segment;
    struct pool pool;
    int result = choose_user(&targets, address, user);

    if (result == 0)
        result = gn_pool_visit(&pool, &segment, address, O_RDWR);
    if (result < 0)
        return result == -ENOENT && !address->scope.system ? 0 : result;
    result = gn_snapshot_read(left, &segment, SNAPSHOT_ALL, NULL, NULL);
    if (result == 0)
        result = cancel_listed(&segment, left, &targets);
    gn_segment_unmap(&segment);
    gn_pool_close(&pool);
    return result;
}
