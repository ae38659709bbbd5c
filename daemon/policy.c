#include "policy.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "common/claim.h"
#include "os/file.h"

#ifdef HAVE_CLUSTER
#define JOIN "run 'getname-cluster --system join'"
#else
#define JOIN "joining needs getname-cluster, and this build is --without-cluster"
#endif

__attribute__((format(printf, 3, 4))) static void
conclude(struct policy *policy, enum policy_kind kind, const char *format, ...)
{
    va_list arguments;

    policy->kind = kind;
    va_start(arguments, format);
    vsnprintf(policy->problem, sizeof(policy->problem), format, arguments);
    va_end(arguments);
}

static void from_error(struct policy *policy, int error)
{
    if (error == -EAGAIN)
        policy->kind = POLICY_UNKNOWN;
    else if (error == -EUCLEAN)
        conclude(policy, POLICY_NONE, "gives no names: its claim in %s is damaged",
                 claim_directory());
    else
        conclude(policy, POLICY_UNKNOWN, "has a claim in %s that cannot be read: %s",
                 claim_directory(), strerror(-error));
}

static void without_keys(struct policy *policy, const struct claim *claim)
{
    if (claim->state == CLAIM_NONE || claim->state == CLAIM_LEFT)
        return;
    conclude(policy, claim->state == CLAIM_JOINED ? POLICY_ORPHAN : POLICY_NONE,
             "has no cluster keys, but a claim in %s, so it does not become a local pool; "
             "put the keys back, and run 'getname-cluster --system leave' before deleting them",
             claim_directory());
}

static void with_keys(struct policy *policy, const struct claim *claim,
                      const struct pool_config *pool)
{
    char host[HOST_NAME_SIZE];
    const char *no_name = host_name(&pool->cluster, host);

    if (claim->state == CLAIM_LOST) {
        conclude(policy, POLICY_NONE, "gives no names: this host has lost its block; " START_OVER);
    } else if (claim->state != CLAIM_JOINED) {
        conclude(policy, POLICY_NONE, "gives no names: this host has %s; " JOIN,
                 claim->state < CLAIM_JOINED ? "not joined, or is suspended" : "left");
    } else if (host_machines_differ(claim->machine, host_machine())) {
        conclude(policy, POLICY_NONE,
                 "gives no names: its claim was made on another machine; " START_OVER);
    } else if (no_name != NULL) {
        /* A host-file may be missing briefly. If it stays so, the next check shuts the pool. */
        conclude(policy, POLICY_UNKNOWN, "cannot be matched to its claim: %s: %s",
                 pool->cluster.host_file != NULL ? pool->cluster.host_file : "the host name",
                 no_name);
    } else if (strcmp(claim->host, host) != 0) {
        conclude(policy, POLICY_NONE,
                 "gives no names: its claim is for the host '%s', and this is '%s'; " START_OVER,
                 claim->host, host);
    } else if (claim->names != pool->cluster.names || claim->size != pool->settings.ceiling) {
        conclude(
            policy, POLICY_BLOCK,
            "keeps the block that it claimed with names = %u and max = %u, until the host leaves",
            claim->names, claim->size);
    } else {
        policy->kind = POLICY_BLOCK;
    }
}

void policy_get(struct policy *policy, const struct address *address,
                const struct pool_config *pool)
{
    bool keys = pool != NULL && config_is_cluster(pool);
    struct claim claim = {.state = CLAIM_NONE};
    int error = 0;

    *policy = (struct policy){.kind = POLICY_LOCAL, .keys = keys, .lock = -1};
    if (!address->scope.system)
        return;
    if (keys)
        error = policy->lock = claim_lock(LOCK_SH);
    if (error >= 0)
        error = claim_read(address->pool, &claim);
    /* A daemon that may not look into the directory has never served a claim from there. */
    if (error == -ENOENT || (!keys && (error == -EACCES || error == -ENOTDIR)))
        error = 0;
    policy->block = (struct block){.first = claim.first, .size = claim.size, .names = claim.names};
    if (error < 0)
        from_error(policy, error);
    else if (keys)
        with_keys(policy, &claim, pool);
    else
        without_keys(policy, &claim);
}

void policy_put(struct policy *policy)
{
    gn_file_close(&policy->lock);
}

void policy_adapt(const struct policy *policy, struct pool_settings *settings)
{
    static const struct block no_block;

    if (policy->kind == POLICY_LOCAL)
        return;
    settings->pool_values.values[0] = '\0';
    settings->block = policy->kind == POLICY_BLOCK ? &policy->block : &no_block;
    if (settings->ceiling > settings->block->size)
        settings->ceiling = settings->block->size;
}

enum verdict policy_judge(const struct policy *policy, const struct segment *segment, bool shut)
{
    const struct block *block = &segment->block;
    bool local = segment->format.version != FORMAT_VERSION_CLUSTER;
    bool stand_in = !local && block->size == 0;
    bool covered = !local && block->first == policy->block.first &&
                   block->size == policy->block.size && block->names == policy->block.names;

    switch (policy->kind) {
    case POLICY_LOCAL:
        return !local ? VERDICT_SHUT : shut ? VERDICT_REPLACE : VERDICT_KEEP;
    case POLICY_BLOCK:
        /* Whoever shut it may have found the block lost, and failed to record that in the claim. */
        return !covered ? VERDICT_REPLACE : shut ? VERDICT_DOUBT : VERDICT_KEEP;
    case POLICY_ORPHAN:
        return covered || stand_in ? VERDICT_KEEP : VERDICT_REPLACE;
    case POLICY_UNKNOWN:
        return local && policy->keys ? VERDICT_REPLACE : VERDICT_KEEP;
    default:
        return stand_in ? VERDICT_KEEP : VERDICT_REPLACE;
    }
}
