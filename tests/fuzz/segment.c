/*
 * Damages a live pool, and then makes every kind of call on it, through handles
 * opened before the damage and after. Any result will do but a crash or a hang.
 */
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "handle.h"
#include "remove.h"
#include "sandbox.h"

enum { CAPACITY = 24, REGIONS = 6, REGION_SIZE = 512 };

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

/* Lets the damage past the checksum, as somebody who meant it would. */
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
        0,      offsetof(struct preface, stage), header - record_depth(0), header - card_depth(0),
        header, header + sizeof(struct header),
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

static void exercise(struct getname *g)
{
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
    struct address address = sandbox_address(NULL);
    struct pool_settings settings = gn_create_defaults(&address.scope);
    struct getname_list *list;
    struct getname *holder;
    struct getname *g;

    settings.blueprint.capacity = CAPACITY;
    must(gn_handle_open(&holder, &address, &settings, false) == 0 && getname_acquire(holder) == 0);
    must(gn_handle_open(&g, &address, &settings, true) == 0);
    damage(g->pool.fd, data, size);
    exercise(g);
    if (getname_list_open(&list, NULL, 0) == 0)
        getname_list_close(list);
    if (getname_open(&g, NULL, 0) == 0)
        exercise(g);
    getname_unbind(NULL, 0, 1, getpid());
    exercise(holder);
    gn_remove(&address);
    unlink(sandbox_path(NULL));
    return 0;
}
