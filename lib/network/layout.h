/*
 * The segment, format version 1. Version 2 is the same with a block, and is for
 * cluster pools alone, which a program that knows of no blocks must refuse.
 *
 *     0                      the preface: format and stage table
 *     BLOCK_OFFSET           in version 2, the host's block of a cluster pool
 *     CATALOG_OFFSET         the configured values, if any
 *       ...                  a hole
 *                            tiers of records and cards, growing downwards
 *     header_offset()        the header
 *                            splitters, to the end of the last committed link
 *     after the whole chain  the annex: what does not fit of a card's text
 *
 * Both kinds of growth start from the header. So whatever the capacity, what
 * is in use lies together at the end of the file, and a participant needs one
 * mapping, a few pages of it, and seldom a page table of its own.
 *
 * Zeroed memory is a vacant record and an open splitter. Only the preface, the
 * tiers of the window, the header and the committed links are backed by memory;
 * nobody touches the rest.
 *
 * Released pools must go on opening, and programs of all releases share them.
 * So a reserved byte may be given a use, provided that an older program can
 * ignore it; anything else needs a new version and a migration. 32-bit and
 * 64-bit programs see the same offsets.
 */
#ifndef GETNAME_LAYOUT_H
#define GETNAME_LAYOUT_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define FORMAT_MAGIC "getname"

enum {
    FORMAT_VERSION = 1,
    FORMAT_VERSION_CLUSTER = 2,
    CAPACITY_MAX = 65536,
    LINKS_MAX = 24,
    STAGES_MAX = 2432,
    SPLITTERS_MAX = 1 << 30,
    HINT_BLOCK = 16, /* splitters that share one hint bit */
    LABEL_SIZE = 128,
    FIRST_TIER = 16, /* participants in it; they fill a page */
    /* OFD locks: byte i is the lease on record i; this byte says "a daemon serves me". */
    DAEMON_LOCK_BYTE = CAPACITY_MAX,
};

/* The values of header.seal. Any other is damage. */
enum {
    SEAL_NEW = 0x4e455721,  /* a removed namesake may still have users */
    SEAL_OPEN = 0x4f50454e, /* it had none: names may be given */
    SEAL_SHUT = 0x53485554, /* a cluster pool that has no right to its block: no more names */
};

/* A grid of this side, with a tree of `tree` splitters under each output splitter. */
struct stage {
    uint32_t side;
    uint32_t tree;
};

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

/* Written by the creator and never again. Clients read a copy. */
struct preface {
    struct format format;
    struct stage stage[STAGES_MAX];
};

/* A host's share of a numbering over many hosts. Splitter s gives the name `first` + s. */
struct block {
    uint32_t first;
    uint32_t size;
    uint32_t names; /* over all hosts */
    uint32_t checksum;
};

/* Between the preface and the deepest tier there are 13,184 bytes at least. */
enum {
    BLOCK_OFFSET = sizeof(struct preface),
    CATALOG_OFFSET = BLOCK_OFFSET + 128,
    CATALOG_SIZE = 13056,
};

struct header {
    /* Read by every acquire, and seldom written. */
    _Atomic uint32_t seal;
    _Atomic uint32_t ceiling;   /* a cap for every client, or 0 */
    _Atomic uint32_t window;    /* records below this are committed; it only grows */
    _Atomic uint32_t committed; /* links that are; it only grows */
    _Atomic uint64_t tickets;   /* the last ticket issued */
    _Atomic uint64_t quiet;     /* nobody up to this ticket still waits */
    _Atomic uint32_t catalog;   /* the edition of the configured values; odd if there are any */
    _Atomic uint32_t mixed;     /* set for good once any value has differed from its name */
    uint8_t reserved1[24];

    /* Housekeeping, on a cache line apart from the above. */
    _Atomic uint32_t rung;         /* when the daemon was rung, or 0 once it has answered */
    _Atomic uint32_t patrols;      /* release 1.0 counts its patrols here */
    _Atomic uint32_t sweep_cursor; /* where the next partial sweep starts */
    _Atomic uint32_t patrol_at;    /* when the waiters' next search for the dead is due */
    _Atomic uint64_t openings;     /* counts what may have come free while anybody waited */
    _Atomic uint32_t sweep_at;     /* when an open may next spend much on a large pool */
    uint8_t reserved2[36];

    _Atomic uint32_t hints[CAPACITY_MAX / HINT_BLOCK / 32]; /* set: a block of closed doors */
    uint8_t reserved3[384];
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

static inline bool place_inside(uint64_t place, uint32_t splitter)
{
    return place_state(place) >= PLACE_INSIDE && place_splitter(place) == splitter;
}

/*
 * A record's `intent` says what its tenant is after: tenancy:32, flags:12,
 * count:20. Release 1.0 neither writes nor clears it, so it means nothing
 * unless it bears the present tenancy.
 */
enum {
    INTENT_COUNT = (1 << 20) - 1, /* how many names it waits for */
    INTENT_CLAIM = 1 << 20,       /* `item` is the hash of the value that goes with its splitter */
    INTENT_SURE = 1 << 21,        /* and it has found that nobody else has that value */
    INTENT_LIST = 1 << 22,        /* its values are items of a list */
    INTENT_PICKY = 1 << 23,       /* it may refuse an open door; its card has a `wish` */
    INTENT_DECLINED = 1 << 24,    /* nothing was of use to it at the opening in `item` */
    INTENT_SEEKING = 1 << 25,     /* it has lost a probe, and looks for another door */
    INTENT_TESTS = 1 << 26,       /* it tests what it wins, and may refuse that too */
    INTENT_HANDED = 1 << 27, /* its name ends with the bound process, whatever the lease says */
};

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
    _Atomic uint64_t intent;
    _Atomic uint64_t item;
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
    union {
        /* A bound holder's. With the record's `bound` and `pid_ns`, these are a struct process. */
        struct {
            _Atomic uint64_t time_ns;
            _Atomic uint64_t start;
            _Atomic uint64_t inode;
        };
        /* A picky waiter's. */
        struct {
            _Atomic uint64_t kind;      /* the same for those who ask for the same */
            _Atomic uint64_t filter[2]; /* a Bloom filter of its items */
        } wish;
    };
    _Atomic int32_t host_pid; /* a hint, by anybody: `bound` in the initial namespace */
    /* A holder's value, or what a waiter waits for: its length, and how it starts. */
    _Atomic uint32_t text_length;
    _Atomic uint64_t text[2];
    _Atomic uint64_t label[LABEL_SIZE / 8]; /* bytes, padded with NUL */
};

/*
 * Each tier after the first doubles the number of participants. It holds its
 * records and then its cards, so that a scan of records reads nothing else.
 * This is the index just past a participant's tier.
 */
static inline uint32_t tier_end(uint32_t index)
{
    return 2U << (31 - __builtin_clz(index | (FIRST_TIER - 1)));
}

static inline uint32_t tier_start(uint32_t index)
{
    return index < FIRST_TIER ? 0 : tier_end(index) / 2;
}

/* How far below the header a participant's tier begins. */
static inline size_t tier_depth(uint32_t index)
{
    return tier_end(index) * (sizeof(struct record) + sizeof(struct card));
}

static inline size_t record_depth(uint32_t index)
{
    return tier_depth(index) - (index - tier_start(index)) * sizeof(struct record);
}

static inline size_t card_depth(uint32_t index)
{
    return tier_depth(index) - (tier_end(index) - tier_start(index)) * sizeof(struct record) -
           (index - tier_start(index)) * sizeof(struct card);
}

/* A mapping may start at the header, so it is on a page even where pages are 64 KiB. */
static inline uint64_t header_offset(uint32_t capacity)
{
    uint64_t end = sizeof(struct preface) + tier_depth(capacity - 1);

    return (end + 0xffff) & ~(uint64_t)0xffff;
}

_Static_assert(sizeof(struct format) == 128, "format");
_Static_assert(offsetof(struct header, rung) == 64, "housekeeping has its own line");
_Static_assert(sizeof(struct header) == 1024, "header");
_Static_assert(sizeof(struct splitter) == 16, "splitter");
_Static_assert(sizeof(struct record) == 64, "record");
_Static_assert(sizeof(struct card) == 192, "card");
_Static_assert(HINT_BLOCK == 16, "a hint covers one transposed block");
_Static_assert(CAPACITY_MAX < 1 << STAMP_INDEX_BITS, "a stamp holds any record's index");

#endif
