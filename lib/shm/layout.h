/*
 * The layout of a segment, which is the file of a pool. This is format version 1.
 * Version 2 is the same with a block. It is only for cluster pools, which a program
 * that knows nothing of blocks must refuse.
 *
 *     0                      the preface: the format and the stage table
 *     BLOCK_OFFSET           in version 2, the host's block of a cluster pool
 *     POOL_VALUES_OFFSET     the pool values, if there are any
 *       ...                  a hole
 *                            tiers of records and record infos, growing downwards
 *     header_offset()        the header
 *                            splitters, to the end of the last committed link
 *     after the whole chain  the value overflow (pool/overflow.h)
 *
 * Records and splitters both grow away from the header. So whatever the capacity,
 * the memory in use lies together, and a handle needs one mapping, a few pages of
 * it, and seldom a page table of its own.
 *
 * Zeroed memory is a vacant record and an open splitter. Only the preface, the
 * tiers of the window, the header and the committed links are backed by memory,
 * and nobody touches the rest.
 *
 * Released pools must go on opening, and programs of all releases share them.
 * So a reserved byte may be given a use, provided that an older program can
 * ignore it. Any other change needs a new version and a migration. 32-bit and
 * 64-bit programs see the same offsets.
 */
#ifndef GETNAME_SHM_LAYOUT_H
#define GETNAME_SHM_LAYOUT_H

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
    HINT_GROUP = 16, /* splitters that share one hint bit */
    LABEL_SIZE = 128,
    FIRST_TIER = 16, /* records in the first tier; with their infos, they fill a page */
    FRONT_SIZE = 64,
    /* OFD locks: byte i is the lock of record i. A daemon that serves the pool locks this byte. */
    DAEMON_LOCK_BYTE = CAPACITY_MAX,
};

/* The values of the header's `state`. Any other value is damage. */
enum {
    POOL_NEW = 0x4e455721,  /* a removed pool of the same name may still have users */
    POOL_OPEN = 0x4f50454e, /* names may be given */
    POOL_SHUT = 0x53485554, /* a cluster pool that has no right to its block: no more names */
};

/* In which order the waiters of one priority are served; see protocol/order.h. */
enum order { ORDER_ARRIVAL, ORDER_USERS };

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

/* A host's range of the names of a cluster pool. Splitter s gives the name `first` + s. */
struct block {
    uint32_t first;
    uint32_t size;
    uint32_t names; /* over all hosts */
    uint32_t checksum;
};

/* Between the preface and the deepest tier there are 13,184 bytes at least. */
enum {
    BLOCK_OFFSET = sizeof(struct preface),
    POOL_VALUES_OFFSET = BLOCK_OFFSET + 128,
    POOL_VALUES_SIZE = 13056,
};

/* A recent copy of the start of the queue, which protocol/iterator.h explains. */
struct front {
    _Atomic uint64_t checksum;
    _Atomic uint64_t end;                     /* every waiter with a lower ticket is listed */
    _Atomic uint64_t common_hash;             /* the want hash of all waiters, or 0 */
    _Atomic uint64_t records[FRONT_SIZE / 4]; /* indices of 16 bits, in ticket order */
};

struct header {
    /* Read by every acquire, and seldom written. */
    _Atomic uint32_t state;
    _Atomic uint32_t ceiling;      /* a max for every caller, or 0 */
    _Atomic uint32_t window;       /* the records below this are committed; it only grows */
    _Atomic uint32_t committed;    /* how many links are committed; it only grows */
    _Atomic uint64_t tickets;      /* the last ticket drawn */
    _Atomic uint64_t quiet;        /* what `tickets` was when the queue was last seen empty */
    _Atomic uint32_t pool_values;  /* the edition of the pool values; odd if there are any */
    _Atomic uint32_t mixed;        /* set for good once any value may differ from its name */
    _Atomic uint32_t order;        /* an enum order */
    _Atomic uint32_t low_priority; /* set for good once any waiter has had a low priority */
    uint8_t reserved1[16];

    /* Written more often, and so on a cache line of their own. */
    _Atomic uint32_t notified_at;       /* when the daemon was notified; 0 once it has answered */
    _Atomic uint32_t periodic_sweeps;   /* a counter that only release 1.0 uses */
    _Atomic uint32_t sweep_cursor;      /* the record at which the next partial sweep starts */
    _Atomic uint32_t periodic_sweep_at; /* when the waiters' next periodic sweep is due */
    _Atomic uint64_t openings;      /* for release 1.1: moves when anything may have come free */
    _Atomic uint32_t sweep_at;      /* when an open may next make a costly sweep */
    _Atomic uint32_t queue_changes; /* moves when the front may have become untrue */
    _Atomic uint64_t last_hash;     /* the want hash of the last waiter to join */
    uint8_t reserved2[24];

    _Atomic uint32_t hints[CAPACITY_MAX / HINT_GROUP / 32]; /* set: a group of closed doors */
    struct front front;
    uint8_t reserved3[384 - sizeof(struct front)];
};

/* The paper's two registers. */
struct splitter {
    _Atomic uint64_t door; /* 0 while open, or the stamp of whoever closed it */
    _Atomic uint32_t last; /* the index of the last record to enter */
    uint32_t reserved;
};

/*
 * Where a splitter lies. Callers who contend take neighbouring names, so each
 * group of 16 is transposed, which puts neighbours on different cache lines.
 */
static inline uint32_t splitter_slot(uint32_t name)
{
    return (name & ~15U) | (name & 3) << 2 | (name >> 2 & 3);
}

/* The room that the first `count` splitters need: whole groups. */
static inline uint64_t splitters_size(uint32_t count)
{
    return (((uint64_t)count + 15) & ~UINT64_C(15)) * sizeof(struct splitter);
}

/* A stamp is a record's count of stamps, then its index + 1 in this many bits. */
enum { STAMP_INDEX_BITS = 17 };

/*
 * A record's `state` has three fields: generation:32, splitter:30, phase:2. The generation
 * goes up each time that a new handle takes the record. All three are in one word, so that a
 * sweeper's compare-and-swap succeeds only if the record still belongs to the dead handle.
 */
enum phase {
    PHASE_VACANT,  /* no handle has the record */
    PHASE_AWAY,    /* in no splitter; a crash may have left work at the splitter named */
    PHASE_INSIDE,  /* in the splitter */
    PHASE_HOLDING, /* in the splitter, and stopped there: the record holds its name */
};

static inline uint64_t state_make(uint32_t generation, uint32_t splitter, enum phase phase)
{
    return (uint64_t)generation << 32 | (uint64_t)splitter << 2 | (uint64_t)phase;
}

static inline uint32_t state_generation(uint64_t state)
{
    return (uint32_t)(state >> 32);
}

static inline uint32_t state_splitter(uint64_t state)
{
    return (uint32_t)state >> 2;
}

static inline enum phase state_phase(uint64_t state)
{
    return (enum phase)(state & 3);
}

static inline bool state_inside(uint64_t state, uint32_t splitter)
{
    return state_phase(state) >= PHASE_INSIDE && state_splitter(state) == splitter;
}

/*
 * A record's `flags` word has three fields: generation:32, flags:12, count:20. Release 1.0
 * neither writes nor clears the word, so it counts only if it has the state's generation.
 */
enum {
    FLAG_COUNT = (1 << 20) - 1, /* how many names a waiter waits for; but see gn_flags_count() */
    FLAG_PUBLISHED = 1 << 20,   /* `item` is the key of the value that goes with the splitter */
    FLAG_UNIQUE = 1 << 21,      /* the handle has finished taking that value, and keeps it */
    FLAG_LIST = 1 << 22,        /* the values are items of a list */
    FLAG_FILTERED = 1 << 23,    /* a waiter cannot use every free name; its info has `want` */
    FLAG_DECLINED = 1 << 24,    /* release 1.1: nothing was of use when `openings` was `item` */
    FLAG_SEEKING = 1 << 25,     /* the handle has lost a probe, and looks for another door */
    FLAG_TESTS = 1 << 26,       /* release 1.1: a waiter tests ports */
    FLAG_HANDED = 1 << 27,      /* the name ends with the bound process, even if the lock lasts */
    FLAG_EXACT = 1 << 28,       /* a filtered waiter has a want summary; any other wants values */
    FLAG_CHECKING = 1 << 29,    /* the handle is checking values, and may yet give them back */
    FLAG_SHARED = 1 << 30,      /* the count is how many holders the handle accepts on its value */
};

/*
 * With FLAG_SHARED, the share takes only the low 16 bits of the count. The other four are a scale
 * n: the handle's slot (protocol/unique.h) is below 2^(n - 1). It is 0 if the slot may be any.
 */
enum { SLOT_SCALE_SHIFT = 16 };

/*
 * With both of these bits, the count is the handle's part of its value (share.h). Old releases look
 * for FLAG_SEEKING only where it is the sole flag, so they see a holder that has its item alone.
 */
enum { FLAG_PART = FLAG_LIST | FLAG_SEEKING };

/* A bound holder has a job lock (pool/lock.h). In old releases only a waiter has this bit. */
enum { FLAG_JOB_LOCK = FLAG_DECLINED };

/* The handle was stopped during a check, and has lost the name. Too large for the enum. */
#define FLAG_REVOKED (UINT32_C(1) << 31)

/*
 * A holder has no use for its `ticket`. If it has published a value that it took with a key, the
 * word has a set bit, 23 bits of the generation, and 40 bits of the key's hash. A scan that reads
 * the word just as the waiter becomes a holder ignores it, since it is above every ticket.
 */
enum { KEY_HASH_BITS = 40 };

static inline uint64_t key_word(uint32_t generation, uint64_t hash)
{
    return UINT64_C(1) << 63 | (uint64_t)generation << KEY_HASH_BITS | hash >> (64 - KEY_HASH_BITS);
}

/* What scans and sweeps read of a handle. It is one cache line. */
struct record {
    _Atomic uint64_t state;
    _Atomic uint64_t stamps;   /* goes on counting across generations, so that no stamp repeats */
    _Atomic uint64_t ticket;   /* a waiter's; 0 until it is drawn. See also key_word() */
    _Atomic uint32_t max;      /* not 0 while the handle waits for a name below this */
    _Atomic uint32_t woken_at; /* the futex: when the waiter was told to scan, or 0 */
    _Atomic uint64_t pid_ns;   /* the namespace of the two PIDs */
    _Atomic int32_t pid;       /* the process that has the record lock; 0 after it has closed */
    _Atomic int32_t bound;     /* the process that also keeps the name, or 0 */
    _Atomic uint64_t flags;
    _Atomic uint64_t item; /* see FLAG_PUBLISHED and FLAG_DECLINED */
};

/* How a name came to be bound, which says who may release it. */
enum binding {
    BINDING_NONE,
    BINDING_COMMAND, /* to the command that runs under it */
    BINDING_CALLER,  /* to the script that asked for it */
    BINDING_OTHER,   /* to some other process */
};

/* The rest of what a handle has in the segment. */
struct record_info {
    _Atomic uint64_t since; /* milliseconds of CLOCK_REALTIME */
    _Atomic uint32_t uid;
    union {
        _Atomic uint32_t binding;  /* a bound holder's */
        _Atomic uint32_t standing; /* a waiter's; see standing.h */
    };
    union {
        /* A bound holder's. With the record's `bound` and `pid_ns`, these are a struct process. */
        struct {
            _Atomic uint64_t time_ns;
            _Atomic uint64_t start;
            _Atomic uint64_t inode;
        };
        /* A filtered waiter's. protocol/summary.h explains these. */
        struct {
            _Atomic uint64_t hash;
            _Atomic uint64_t filter[2];
        } want;
    };
    union {
        _Atomic int32_t host_pid; /* a hint from any sweeper: `bound` in the initial namespace */
        _Atomic uint32_t user;    /* a waiter's: `uid` as it is outside a user namespace */
    };
    /* A holder's value, or what a waiter waits for: its length, and how it starts. */
    _Atomic uint32_t text_length;
    _Atomic uint64_t text[2];
    _Atomic uint64_t label[LABEL_SIZE / 8]; /* bytes, padded with NUL */
};

/*
 * Each tier after the first doubles the number of records. It has its
 * records and then their infos, so that a scan of records reads nothing else.
 * This is the index just past a record's tier.
 */
static inline uint32_t tier_end(uint32_t index)
{
    return 2U << (31 - __builtin_clz(index | (FIRST_TIER - 1)));
}

static inline uint32_t tier_start(uint32_t index)
{
    return index < FIRST_TIER ? 0 : tier_end(index) / 2;
}

/* How far below the header a record's tier begins. */
static inline size_t tier_depth(uint32_t index)
{
    return tier_end(index) * (sizeof(struct record) + sizeof(struct record_info));
}

static inline size_t record_depth(uint32_t index)
{
    return tier_depth(index) - (index - tier_start(index)) * sizeof(struct record);
}

static inline size_t info_depth(uint32_t index)
{
    return tier_depth(index) - (tier_end(index) - tier_start(index)) * sizeof(struct record) -
           (index - tier_start(index)) * sizeof(struct record_info);
}

/* A mapping may start at the header, so it is on a page even where pages are 64 KiB. */
static inline uint64_t header_offset(uint32_t capacity)
{
    uint64_t end = sizeof(struct preface) + tier_depth(capacity - 1);

    return (end + 0xffff) & ~(uint64_t)0xffff;
}

_Static_assert(sizeof(struct format) == 128, "format");
_Static_assert(offsetof(struct header, notified_at) == 64,
               "the second part has its own cache line");
_Static_assert(sizeof(struct header) == 1024, "header");
_Static_assert(sizeof(struct splitter) == 16, "splitter");
_Static_assert(sizeof(struct record) == 64, "record");
_Static_assert(sizeof(struct record_info) == 192, "record info");
_Static_assert(HINT_GROUP == 16, "a hint covers one transposed group");
_Static_assert(CAPACITY_MAX < 1 << STAMP_INDEX_BITS, "a stamp holds any record's index");

#endif
