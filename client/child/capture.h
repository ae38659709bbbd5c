/*
 * Running a short program that may hang, such as a check or nvidia-smi, and collecting its output.
 *
 * The program runs under a monitor: a child of ours that has a session of its own and adopts the
 * program's orphans. When the program ends, its time is up, or we die, the monitor kills whatever
 * is left of it. The program has no terminal, reads /dev/null, and inherits no other descriptor,
 * so it cannot touch the input or output of the job.
 */
#ifndef GETNAME_CLIENT_CHILD_CAPTURE_H
#define GETNAME_CLIENT_CHILD_CAPTURE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "util/items.h"

enum { CAPTURE_MAX = 256 * 1024 };

struct captured_stream {
    size_t length;
    bool truncated;             /* the program wrote more than CAPTURE_MAX bytes */
    char text[CAPTURE_MAX + 1]; /* ends in a NUL */
};

struct capture {
    bool timed_out;
    int status;     /* as a shell gives it; see exit_status.h */
    int64_t run_ms; /* without any time for which the finished program waited for us */
    struct captured_stream output;
    struct captured_stream errors;
};

struct capture_program {
    const char *const *argv;  /* argv[0] is looked up in PATH */
    struct items environment; /* NAME=VALUE texts to add */
    int64_t deadline;         /* on gn_clock_ms() */
};

/*
 * Runs the program to its end. Returns 0, or an error for capture_strerror(). The monitor
 * overwrites its copy of main()'s argv, so `program` must not point into those strings.
 */
int capture_run(struct capture **out, const struct capture_program *program);
const char *capture_strerror(int error);
/* The first line that the program wrote, on standard error if any. It modifies the capture. */
const char *capture_first_line(struct capture *capture);
/* Takes NULL. */
void capture_free(struct capture *capture);

#endif
