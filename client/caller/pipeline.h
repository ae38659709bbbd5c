/*
 * Following a child's output through a shell's pipeline.
 *
 * We may run while the shell is still building it. The shell then has the
 * reading end of our pipe, just as if it meant to read it, and the next stage
 * has yet to redirect anything. Neither sleeps before it has finished, except
 * to wait for the other, so we believe only what sleeps or has called exec.
 */
#ifndef GETNAME_CLIENT_PIPELINE_H
#define GETNAME_CLIENT_PIPELINE_H

#include "caller/ancestor.h"

enum pipeline_end {
    PIPELINE_READ,   /* by the shell itself */
    PIPELINE_LOOP,   /* read by a subshell of the pipeline, as by `| while read` */
    PIPELINE_LEAVES, /* the shell, by the channel now in *way; 0 for a file or a terminal */
    PIPELINE_UNSURE,
};

/*
 * Whether a program that is no shell has that for its standard input, at once or through its
 * children: yash makes the other stages of a pipeline the children of the last.
 */
bool pipeline_is_filter(const struct ancestor *process, channel way);

/* Says what becomes of that which `child` writes to *way. A filter will do for the shell. */
enum pipeline_end pipeline_follow(const struct ancestor *shell, int32_t child, channel *way);

#endif
