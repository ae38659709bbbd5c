/*
 * An entry: a private copy of what one record says about a holder or a waiter.
 *
 * Listing a pool and releasing a bound name both read records through this file. A
 * record is read in steps, so that a caller can skip a record before the costly ones:
 *
 * 1. gn_entry_read() reads the record's own cache line.
 * 2. gn_entry_read_text() reads the value and the label, and may read the file.
 * 3. gn_entry_read_process() looks for the bound process, with several system calls.
 * 4. gn_entry_current() tells whether the steps all saw the same holder or waiter.
 *
 * Steps 2 and 3 may come in either order. No step takes a lock, and all work on a
 * read-only mapping.
 */
#ifndef GETNAME_ADMIN_ENTRY_H
#define GETNAME_ADMIN_ENTRY_H

#include "os/process.h"
#include "pool/segment.h"
#include "shm/standing.h"
#include "util/items.h"

struct getname_entry {
    /* From gn_entry_read(). */
    uint32_t index;     /* of the record */
    uint64_t state;     /* of the record, at that time */
    uint32_t flags;     /* likewise */
    int name;           /* -1 for a waiter */
    bool valued;        /* the holder published its value; if not, `value` is a guess */
    uint64_t value_key; /* the published value, as the protocol compares it */
    bool is_index;      /* see gn_occupant_is_index() */
    uint32_t max;       /* a waiter's limit */
    uint64_t ticket;    /* a waiter's; 0 for a holder */
    uint32_t standing;  /* a waiter's; see shm/standing.h */
    uint32_t count;     /* how many names a waiter waits for; 1 for a holder */
    uint64_t key_word;  /* a holder's; see key_word() */

    /* From gn_entry_read_text(). */
    char *value;   /* a holder's value, or what a waiter waits for; the caller frees it */
    bool any_name; /* a waiter wants a single name below `max`, whatever its value */
    char label[LABEL_SIZE];
    uint32_t uid;
    uint32_t user; /* a waiter's; see gn_standing_user() */
    uint64_t since_ms;

    /* From gn_entry_read_process(). */
    enum binding binding;
    int32_t bound_pid; /* the bound process in the caller's namespace; 0 if out of sight */
    int32_t pid;       /* the PID to show: the bound process, or else the handle's */
    bool foreign;      /* `pid` is a PID of another namespace */
    bool unverified;   /* the name is kept only because its process cannot be judged from here */
};

/* What every entry of one pool is read with. */
struct entry_reader {
    const struct segment *segment;
    struct items values; /* the pool values */
    char *values_text;   /* the same as a list, or NULL if there are none */
    uint64_t pid_ns;     /* the caller's */
};

/* Returns 0 or an error. The reader must be closed in either case. */
int gn_entry_reader_open(struct entry_reader *reader, const struct segment *segment);
void gn_entry_reader_close(struct entry_reader *reader);

/* Returns 1 for a holder or a waiter, living or dead but not cancelled; 0 if not; or -EUCLEAN. */
int gn_entry_read(const struct entry_reader *reader, uint32_t index, struct getname_entry *entry);
/* Returns 0 or -ENOMEM. */
int gn_entry_read_text(const struct entry_reader *reader, struct getname_entry *entry);
/* Returns the verdict on the bound process, which is PROCESS_DEAD if there is none. */
enum process_verdict gn_entry_read_process(const struct entry_reader *reader,
                                           struct getname_entry *entry);
bool gn_entry_current(const struct entry_reader *reader, const struct getname_entry *entry);

#endif
