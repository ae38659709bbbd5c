#include "output/kept.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>

#include "os/user.h"
#include "util/escape.h"
#include "util/hash.h"
#include "util/prefix.h"

struct kept_label kept_label(const char *path, bool shared)
{
    /* Finding the user reads /proc, and this may be called for thousands of paths. */
    static char by_user[sizeof("by 4294967295 ")];
    struct kept_label label;

    if (shared && by_user[0] == '\0')
        snprintf(by_user, sizeof(by_user), "by %" PRIu32 " ", gn_self_user());

    size_t used =
        (size_t)snprintf(label.text, sizeof(label.text), "kept %sfor ", shared ? by_user : "");
    const char *shown = path;

    if (used + strlen(path) >= sizeof(label.text)) {
        used += (size_t)snprintf(label.text + used, sizeof(label.text) - used,
                                 "[%016" PRIx64 "] ...", gn_hash_fnv1a(path));
        for (shown += used + strlen(path) + 1 - sizeof(label.text); gn_utf8_continues(*shown);)
            shown++;
    }
    memcpy(label.text + used, shown, strlen(shown) + 1);
    return label;
}

bool kept_is(const struct getname_entry *holder)
{
    const char *label = getname_entry_label(holder);

    return getname_entry_role(holder) == GETNAME_AS_OTHER &&
           (starts_with(label, "kept for ") || starts_with(label, "kept by "));
}

void kept_show(FILE *out, const struct getname_entry *holder)
{
    const char *label = getname_entry_label(holder);
    const char *path = label + strcspn(label, "[/");
    struct stat status;

    fputs(label, out);
    if (path[0] == '/' && lstat(path, &status) < 0 && (errno == ENOENT || errno == ENOTDIR))
        fputs(" (gone, or out of sight)", out);
}
