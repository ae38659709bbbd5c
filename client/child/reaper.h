/*
 * The work of the command's parent: it reaps children, notes what becomes of the command, delivers
 * signals, and ends orphans. Only the parent can signal without a race, since a child's PID is not
 * reused before the parent has reaped it.
 *
 * With ORPHANS_LEAVE the parent is getname itself. Otherwise it is the keeper (keeper.h), which is
 * a subreaper: every orphan becomes its child, so the job has ended when it has no child left.
 */
#ifndef GETNAME_CLIENT_CHILD_REAPER_H
#define GETNAME_CLIENT_CHILD_REAPER_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#include "child/orphans.h"

enum job_phase { JOB_RUNNING, JOB_ORPHANED, JOB_ENDED };

/* The members are atomic because the keeper and getname share this structure. */
struct reaper {
    enum orphans orphans;
    _Atomic pid_t command;
    _Atomic enum job_phase phase;
    _Atomic int status;        /* the command's wait status, after JOB_RUNNING */
    _Atomic int stopped_by;    /* the signal, while the command is stopped */
    _Atomic bool resumed;      /* it has been continued after a stop; getname clears this */
    _Atomic uint32_t ended_ms; /* when the command ended: the low bits of gn_clock_ms() */
};

enum recipient {
    TO_COMMAND,       /* or to every orphan, once the command has ended */
    TO_COMMAND_GROUP, /* the process group that the command has made; likewise */
    TO_OTHER_GROUPS,  /* the orphans that are not in `group` */
};

struct delivery {
    int signal_number;
    enum recipient recipient;
    pid_t group;
};

/* Reaps every child that has ended, updates `reaper`, and signals orphans if that is due. */
void reaper_update(struct reaper *reaper);
/* In how many milliseconds reaper_update() is due even without a SIGCHLD, or -1. */
int reaper_timeout(const struct reaper *reaper);
void reaper_deliver(const struct reaper *reaper, struct delivery delivery);

#endif
