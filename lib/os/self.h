/* Who the calling process is, and whether it has forked, without a system call. */
#ifndef GETNAME_SELF_H
#define GETNAME_SELF_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#define INITIAL_PID_NS UINT64_C(0xeffffffc)

struct self {
    const _Atomic uint64_t *current; /* the running process's epoch: a number that a fork changes */
    uint64_t epoch;                  /* its value when this struct was filled in */
    uint64_t pid_ns;                 /* 0 if neither /proc nor a pidfd tells */
    int32_t pid;
};

/* Describes the calling process. Returns 0 or -ENOMEM. */
int gn_self(struct self *self);

/* Whether we are a child of the process that filled in `self`. */
static inline bool gn_self_forked(const struct self *self)
{
    /* Relaxed: within one process the word never changes once it is set. */
    return atomic_load_explicit(self->current, memory_order_relaxed) != self->epoch;
}

/* The inode of one of the caller's namespaces, such as "pid"; 0 if unknown. */
uint64_t gn_self_namespace(const char *kind);

#endif
