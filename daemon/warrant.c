#include "warrant.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "cluster/state.h"
#include "os/file.h"

#ifdef HAVE_CLUSTER
#define JOIN "run 'getname-cluster --system join'"
#else
#define JOIN "joining needs getname-cluster, and this build is --without-cluster"
#endif

__attribute__((format(printf, 3, 4))) static void
conclude(struct warrant *warrant, enum warrant_kind kind, const char *format, ...)
{
    va_list arguments;

    warrant->kind = kind;
    va_start(arguments, format);
    vsnprintf(warrant->problem, sizeof(warrant->problem), format, arguments);
    va_end(arguments);
}

static void from_error(struct warrant *warrant, int error)
{
    if (error == -EAGAIN)
        warrant->kind = WARRANT_UNKNOWN;
    else if (error == -EUCLEAN)
        conclude(warrant, WARRANT_NONE, "gives no names: its claim in %s is damaged",
                 state_directory());
    else
        conclude(warrant, WARRANT_UNKNOWN, "has a claim in %s that cannot be read: %s",
                 state_directory(), strerror(-error));
}

static void without_keys(struct warrant *warrant, const struct claim *claim)
{
    if (claim->state == CLAIM_NONE || claim->state == CLAIM_LEFT)
        return;
    conclude(warrant, claim->state == CLAIM_JOINED ? WARRANT_ORPHAN : WARRANT_NONE,
             "has no cluster keys, but a claim in %s, so it does not become a local pool; "
             "put the keys back, and run 'getname-cluster --system leave' before deleting them",
             state_directory());
}

static void with_keys(struct warrant *warrant, const struct claim *claim,
                      const struct pool_config *pool)
{
    char own_name[CLAIM_HOST_MAX + 1] = "";
    const char *host = pool->cluster.host != NULL ? pool->cluster.host : own_name;

    gethostname(own_name, sizeof(own_name) - 1);
    if (claim->state == CLAIM_LOST) {
        conclude(warrant, WARRANT_NONE,
                 "gives no names: this host has lost its block; stop its users, run "
                 "'getname-cluster --system leave', and join again");
    } else if (claim->state != CLAIM_JOINED) {
        conclude(warrant, WARRANT_NONE, "gives no names: this host has %s; " JOIN,
                 claim->state < CLAIM_JOINED ? "not joined" : "left");
    } else if (strcmp(claim->host, host) != 0) {
        conclude(warrant, WARRANT_NONE,
                 "gives no names: its claim is for the host '%s', and this is '%s'; if it is "
                 "the same host and no copy, set 'host'",
                 claim->host, host);
    } else if (claim->names != pool->cluster.names ||
               claim->size != pool->settings.blueprint.ceiling) {
        conclude(
            warrant, WARRANT_BLOCK,
            "keeps the block that it claimed with names = %u and max = %u, until the host leaves",
            claim->names, claim->size);
    } else {
        warrant->kind = WARRANT_BLOCK;
    }
}

void warrant_get(struct warrant *warrant, const struct address *address,
                 const struct pool_config *pool)
{
    bool keys = pool != NULL && config_is_cluster(pool);
    struct claim claim = {.state = CLAIM_NONE};
    int error = 0;

    *warrant = (struct warrant){.kind = WARRANT_LOCAL, .keys = keys, .lock = -1};
    if (!address->scope.system)
        return;
    if (keys)
        error = warrant->lock = state_lock(false);
    if (error >= 0)
        error = state_read(address->pool, &claim);
    /* A daemon that may not look into the directory has never served a claim from there. */
    if (error == -ENOENT || (!keys && (error == -EACCES || error == -ENOTDIR)))
        error = 0;
    warrant->block = (struct block){.first = claim.first, .size = claim.size, .names = claim.names};
    if (error < 0)
        from_error(warrant, error);
    else if (keys)
        with_keys(warrant, &claim, pool);
    else
        without_keys(warrant, &claim);
}

void warrant_put(struct warrant *warrant)
{
    gn_file_close(&warrant->lock);
}

struct pool_settings warrant_settings(const struct warrant *warrant,
                                      const struct pool_settings *configured)
{
    static const struct block no_block;
    struct pool_settings settings = *configured;

    if (warrant->kind == WARRANT_LOCAL)
        return settings;
    settings.catalog = NULL;
    settings.block = warrant->kind == WARRANT_BLOCK ? &warrant->block : &no_block;
    if (settings.blueprint.ceiling > settings.block->size)
        settings.blueprint.ceiling = settings.block->size;
    return settings;
}

enum verdict warrant_judge(const struct warrant *warrant, const struct segment *segment, bool shut)
{
    const struct block *block = &segment->block;
    bool local = segment->format.version != FORMAT_VERSION_CLUSTER;
    bool stand_in = !local && block->size == 0;
    bool covered = !local && block->first == warrant->block.first &&
                   block->size == warrant->block.size && block->names == warrant->block.names;

    switch (warrant->kind) {
    case WARRANT_LOCAL:
        return !local ? VERDICT_SHUT : shut ? VERDICT_REPLACE : VERDICT_KEEP;
    case WARRANT_BLOCK:
        /* Whoever shut it may have found the block lost, and been unable to write that down. */
        return !covered ? VERDICT_REPLACE : shut ? VERDICT_DOUBT : VERDICT_KEEP;
    case WARRANT_ORPHAN:
        return covered || stand_in ? VERDICT_KEEP : VERDICT_REPLACE;
    case WARRANT_UNKNOWN:
        return local && warrant->keys ? VERDICT_REPLACE : VERDICT_KEEP;
    default:
        return stand_in ? VERDICT_KEEP : VERDICT_REPLACE;
    }
}
