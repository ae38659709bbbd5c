/*
 * Damages a live pool, and then makes every kind of call on it, through handles
 * opened before the damage and after. Any result will do but a crash or a hang.
 */
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "admin/remove.h"
#include "internal.h"
#include "sandbox.h"

enum { CAPACITY = 24, REGIONS = 9, REGION_SIZE = 512 };

/* The third value is too long for the record info, and continues in the value overflow. */
#define VALUES "a,b,a value of more than sixteen bytes,c"

static volatile size_t text_seen;

/* The input is a list of these. */
struct patch {
    uint8_t region;
    uint8_t word;
    uint8_t bytes[4];
};

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    /* A forged stage table may ask for gigabytes, and is entitled to an error. */
    struct rlimit limit = {8 << 20, 8 << 20};

    (void)argc;
    (void)argv;
    must(setrlimit(RLIMIT_FSIZE, &limit) == 0);
    sandbox_enter();
    return atexit(sandbox_clear);
}

/* Corrects the checksum, so that the damage reaches the code behind that check. */
static void forge_checksum(int fd)
{
    static struct preface preface;

    must(pread(fd, &preface, sizeof(preface), 0) == sizeof(preface));
    if (preface.format.stages <= STAGES_MAX) {
        preface.format.checksum = gn_format_checksum(&preface.format, preface.stage);
        must(pwrite(fd, &preface.format, sizeof(preface.format), 0) == sizeof(preface.format));
    }
}

static void damage(int fd, const uint8_t *data, size_t size)
{
    const uint64_t header = header_offset(CAPACITY);
    const uint64_t regions[REGIONS] = {
        0,
        offsetof(struct preface, stage),
        BLOCK_OFFSET,
        POOL_VALUES_OFFSET,
        POOL_VALUES_OFFSET + POOL_VALUES_SIZE / 2,
        header - record_depth(0),
        header - info_depth(0),
        header,
        header + sizeof(struct header),
    };
    struct patch patch;

    for (size_t i = 0; i + sizeof(patch) <= size; i += sizeof(patch)) {
        memcpy(&patch, data + i, sizeof(patch));

        uint64_t offset = regions[patch.region % REGIONS] + patch.word * 4U % REGION_SIZE;

        must(pwrite(fd, patch.bytes, sizeof(patch.bytes), (off_t)offset) == sizeof(patch.bytes));
    }
    if (size % 2 != 0)
        forge_checksum(fd);
}

/* Reads every string to its end, for the sanitizer to see. */
static void read_list(struct getname_list *list)
{
    for (const struct getname_entry *entry; (entry = getname_list_next(list)) != NULL;)
        text_seen += strlen(getname_entry_label(entry)) + strlen(getname_entry_value(entry));
    getname_list_close(list);
}

/* With no list, the values are numbers. The handle stays in the queue if it must wait. */
static void request(struct getname *g, const char *values, int count)
{
    struct getname_request *request;
    struct getname_list *blockers;

    must(getname_request_new(&request) == 0 && getname_request_set_count(request, count) == 0);
    if (values != NULL)
        must(getname_request_set_values(request, values) == 0);
    else
        must(getname_request_set_scale(request, 8000, 10) == 0 &&
             getname_request_set_max(request, 8) == 0);
    must(getname_request_set_key(request, count == 1 ? "key" : NULL) == 0);

    int taken = getname_wait(g, request, 0);

    if (taken < 0 && getname_list_blockers(&blockers, g) == 0)
        read_list(blockers);
    for (int i = 0; i < taken; i++)
        text_seen += strlen(getname_value(g, i));
    text_seen += strlen(getname_wanted(g)) + strlen(getname_explain(g));
    getname_request_free(request);
}

static void exercise(struct getname *g)
{
    request(g, VALUES, 2);
    getname_release(g);
    request(g, VALUES, GETNAME_ALL);
    getname_release(g);
    request(g, NULL, 1);
    getname_release(g);
    getname_acquire(g);
    getname_bind(g, getpid());
    getname_release(g);
    getname_acquire_below(g, 1, 0);
    getname_release(g);
    /* Seldom has to sleep, which keeps the fuzzer quick. */
    getname_acquire_below(g, 3, 1);
    getname_close(g);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const struct pool_values pool_values = {.values = VALUES};
    static const struct block block = {.first = 8, .size = 4, .names = 64};
    struct address address = sandbox_address(NULL);
    struct pool_settings settings = gn_create_defaults(&address.scope);
    struct getname_list *list;
    struct pool created;
    struct getname *holder;
    struct getname *claimant;
    struct getname *waiter;
    struct getname *g;

    settings.capacity = CAPACITY;
    /* The length chooses a plain pool, one with values, or one of a cluster. */
    if (size % 3 == 1)
        settings.pool_values = pool_values;
    settings.block = size % 3 == 2 ? &block : NULL;
    settings.ceiling = size % 3 == 0 ? 0 : 4;
    must(gn_pool_open(&created, &address, O_RDWR, &settings) == 0);
    gn_pool_close(&created);
    must(getname_open(&holder, NULL, 0) == 0 && getname_acquire(holder) >= 0);
    must(getname_open(&g, NULL, GETNAME_WALK) == 0);
    must(getname_open(&claimant, NULL, 0) == 0 && getname_open(&waiter, NULL, 0) == 0);
    request(claimant, VALUES, 2);
    request(waiter, VALUES, 2);
    damage(g->pool.fd, data, size);
    exercise(g);
    if (getname_list_open(&list, NULL, 0) == 0)
        read_list(list);
    if (getname_open(&g, NULL, 0) == 0)
        exercise(g);
    getname_unbind(NULL, 0, 1, getpid());
    exercise(holder);
    exercise(claimant);
    exercise(waiter);
    gn_remove(&address);
    unlink(sandbox_path(NULL));
    return 0;
}
