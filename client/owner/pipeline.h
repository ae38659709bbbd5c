/*
 * Follows a child's output through the stages of a shell's pipeline.
 *
 * We may run while the shell is still building the pipeline. The shell then has the reading
 * end of our pipe, just as if it meant to read it, and the next stage has not yet redirected
 * its input. Neither process sleeps before it has finished that work, except to wait for the
 * other. So we trust the descriptors of a process only when it sleeps or has called exec.
 */
#ifndef GETNAME_CLIENT_OWNER_PIPELINE_H
#define GETNAME_CLIENT_OWNER_PIPELINE_H

#include "owner/ancestor.h"

enum pipeline_end {
    PIPELINE_READ,   /* the shell itself reads the data */
    PIPELINE_LOOP,   /* a subshell in the pipeline reads it, as in `| while read` */
    PIPELINE_LEAVES, /* it leaves the pipeline by *way, which is 0 for a file or a terminal */
    PIPELINE_UNSURE, /* the shell never slept */
};

/*
 * Whether `process` is not a shell and gets its standard input from `way`, directly or through
 * its children. The second case arises in yash, where the last stage of a pipeline is the
 * parent of the other stages.
 */
bool pipeline_is_filter(const struct ancestor *process, channel way);

/*
 * Finds out where the data ends up that `child` writes to *way. `shell` is the child's parent:
 * a shell, or a process for which pipeline_is_filter() is true.
 */
enum pipeline_end pipeline_follow(const struct ancestor *shell, int32_t child, channel *way);

#endif
