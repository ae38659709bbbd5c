/*
 * The segment, format version 1.
 *
 *     0                      header, then the stage table
 *     RECORDS_OFFSET         a record for each participant
 *     cards_offset()         a card for each participant
 *     splitters_offset()     splitters, to the end of the last committed link
 *
 * Zeroed memory is a vacant record and an open splitter. Only the header, the
 * window of records and cards, and the committed links are backed by memory;
 * the rest is a hole that nobody touches.
 *
 * Released pools must go on opening: a change here needs a new FORMAT_VERSION
 * and a migration. 32-bit and 64-bit programs see the same offsets.
 */
#ifndef GETNAME_LAYOUT_H
#define GETNAME_LAYOUT_H

#include <stdatomic.h>
#include <stddef.h>
#include <stdint.h>

#define FORMAT_MAGIC "getname"

enum {
    FORMAT_VERSION = 1,
    CAPACITY_MAX = 65536,
    LINKS_MAX = 24,
    STAGES_MAX = 2432,
    SPLITTERS_MAX = 1 << 30,
    HINT_BLOCK = 16, /* splitters that share one hint bit */
    LABEL_SIZE = 128,
    RECORDS_OFFSET = 20480,
    /* OFD locks: byte i is the lease on record i; this byte says "a daemon serves me". */
    DAEMON_LOCK_BYTE = CAPACITY_MAX,
};

/* The values of header.seal. Any other is damage. */
enum {
    SEAL_NEW = 0x4e455721,  /* a removed namesake may still have users */
    SEAL_OPEN = 0x4f50454e, /* it had none: names may be given */
};

/* A grid of this side, with a tree of `tree` splitters under each output splitter. */
struct stage {
    uint32_t side;
    uint32_t tree;
};

/* Written by the creator and never again. */
struct format {
    char magic[8];
    uint32_t version;
    uint32_t checksum; /* of what follows here, and of the stage table */
    uint32_t capacity; /* records */
    uint32_t wiring;   /* for display; clients follow the table */
    uint32_t links;
    uint32_t stages;
    uint32_t link_stages[LINKS_MAX]; /* stages up to the end of the link for 2^i */
};

struct header {
    struct format format;

    /* Read by every acquire, and seldom written. */
    _Atomic uint32_t seal;
    _Atomic uint32_t ceiling;   /* a cap for every client, or 0 */
    _Atomic uint32_t window;    /* records below this are committed; it only grows */
    _Atomic uint32_t committed; /* links that are; it only grows */
    _Atomic uint64_t tickets;   /* the last ticket issued */
    _Atomic uint64_t quiet;     /* nobody up to this ticket still waits */
    uint8_t reserved1[32];

    /* Housekeeping, on a cache line apart from the above. */
    _Atomic uint32_t rung;         /* when the daemon was rung, or 0 once it has answered */
    _Atomic uint32_t patrols;      /* counts the waiters' searches for dead holders */
    _Atomic uint32_t sweep_cursor; /* where the next partial sweep starts */
    uint8_t reserved2[52];

    _Atomic uint32_t hints[CAPACITY_MAX / HINT_BLOCK / 32]; /* set: a block of closed doors */
    uint8_t reserved3[256];

    struct stage stage[STAGES_MAX];
};

/* The paper's two registers. */
struct splitter {
    _Atomic uint64_t door; /* 0 while open, or the stamp of whoever closed it */
    _Atomic uint32_t last; /* the index of the last record to enter */
    uint32_t reserved;
};

/*
 * Where a splitter lies. Those who contend take neighbouring names, so each
 * block of 16 is transposed, which puts neighbours on different cache lines.
 */
static inline uint32_t splitter_slot(uint32_t s)
{
    return (s & ~15U) | (s & 3) << 2 | (s >> 2 & 3);
}

/* The room that the first `count` splitters need: whole blocks. */
static inline uint64_t splitters_size(uint32_t count)
{
    return (((uint64_t)count + 15) & ~UINT64_C(15)) * sizeof(struct splitter);
}

/* A stamp is a record's count of stamps, then its index + 1 in this many bits. */
enum { STAMP_INDEX_BITS = 17 };

/*
 * A record's `place` is one word, so that a sweeper can change it exactly if
 * it still describes the dead tenant: tenancy:32, splitter:30, state:2.
 */
enum place_state {
    PLACE_VACANT,  /* no tenant */
    PLACE_AWAY,    /* in no splitter; the one named is where a crash could leave work */
    PLACE_INSIDE,  /* in the splitter */
    PLACE_HOLDING, /* in it, and stopped there */
};

static inline uint64_t place_make(uint32_t tenancy, uint32_t splitter, enum place_state state)
{
    return (uint64_t)tenancy << 32 | (uint64_t)splitter << 2 | (uint64_t)state;
}

static inline uint32_t place_tenancy(uint64_t place)
{
    return (uint32_t)(place >> 32);
}

static inline uint32_t place_splitter(uint64_t place)
{
    return (uint32_t)place >> 2;
}

static inline enum place_state place_state(uint64_t place)
{
    return (enum place_state)(place & 3);
}

/* What scans read of a participant: one cache line. */
struct record {
    _Atomic uint64_t place;
    _Atomic uint64_t stamps; /* outlives its tenants, so that no stamp repeats */
    _Atomic uint64_t ticket; /* the turn in the queue; 0 until it is drawn */
    _Atomic uint32_t cap;    /* waits for a name below this, or 0 */
    _Atomic uint32_t called; /* futex: when it was told to look for a name, or 0 */
    _Atomic uint64_t pid_ns; /* the namespace of the two PIDs */
    _Atomic int32_t pid;     /* who has the lease, or 0 after it closed the handle */
    _Atomic int32_t bound;   /* the process that also keeps the name, or 0 */
    uint8_t reserved[16];
};

/* How a name came to be bound, which says who may release it. */
enum binding {
    BINDING_NONE,
    BINDING_COMMAND, /* to the command that runs under it */
    BINDING_CALLER,  /* to the script that asked for it */
    BINDING_OTHER,   /* to some other process */
};

/* The rest of a participant. */
struct card {
    _Atomic uint64_t since; /* milliseconds of CLOCK_REALTIME */
    _Atomic uint32_t uid;
    _Atomic uint32_t binding;
    /* With the record's `bound` and `pid_ns`, these are a struct process. */
    _Atomic uint64_t time_ns;
    _Atomic uint64_t start;
    _Atomic uint64_t inode;
    _Atomic int32_t host_pid; /* a hint, by anybody: `bound` in the initial namespace */
    uint8_t reserved[20];
    _Atomic uint64_t label[LABEL_SIZE / 8]; /* bytes, padded with NUL */
};

static inline uint64_t cards_offset(uint32_t capacity)
{
    return RECORDS_OFFSET + (uint64_t)capacity * sizeof(struct record);
}

/* Splitters are mapped apart, so they start on a page even where pages are 64 KiB. */
static inline uint64_t splitters_offset(uint32_t capacity)
{
    uint64_t end = cards_offset(capacity) + (uint64_t)capacity * sizeof(struct card);

    return (end + 0xffff) & ~(uint64_t)0xffff;
}

_Static_assert(sizeof(struct format) == 128, "format");
_Static_assert(offsetof(struct header, rung) == 192, "housekeeping has its own line");
_Static_assert(offsetof(struct header, stage) == 1024, "stage table");
_Static_assert(sizeof(struct header) == RECORDS_OFFSET, "header");
_Static_assert(sizeof(struct splitter) == 16, "splitter");
_Static_assert(sizeof(struct record) == 64, "record");
_Static_assert(sizeof(struct card) == 192, "card");
_Static_assert(HINT_BLOCK == 16, "a hint covers one transposed block");
_Static_assert(CAPACITY_MAX < 1 << STAMP_INDEX_BITS, "a stamp holds any record's index");

#endif
