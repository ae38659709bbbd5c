/*
 * Where a path lay when it was last seen, so that a deleted path can be told from a hidden path.
 *
 * A path is missing too if a sandbox hides it, or if its disk is not mounted. So it counts as
 * deleted only if a directory above it is the very directory that was there before, and nothing was
 * or is mounted between the two. Whatever else is seen, the path is kept.
 */
#ifndef GETNAME_CLIENT_KEEP_PLACE_H
#define GETNAME_CLIENT_KEEP_PLACE_H

#include <stdbool.h>

/*
 * Returns the real path, to free(). Of a path that does not exist it resolves as much as does, and
 * sets *error to the cause. Returns NULL if it cannot resolve even that.
 */
char *place_resolve(const char *path, int *error);
/*
 * Identifies the directories above a real path, from the nearest, for as long as they are in the
 * path's mount. Returns words with commas between, to free(). For a mount point it is empty.
 */
char *place_describe(const char *path);
bool place_is_deleted(const char *path, const char *place);

#endif
