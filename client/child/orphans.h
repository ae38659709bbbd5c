/* An orphan is a descendant of the command that is still running when the command has ended. */
#ifndef GETNAME_CLIENT_CHILD_ORPHANS_H
#define GETNAME_CLIENT_CHILD_ORPHANS_H

enum orphans {
    ORPHANS_LEAVE, /* the job ends with the command */
    ORPHANS_WAIT,  /* the job ends with the last orphan */
    ORPHANS_KILL,  /* likewise, but orphans get SIGTERM, and SIGKILL after the grace period */
};

enum { ORPHANS_GRACE_MS = 10000 };

#endif
