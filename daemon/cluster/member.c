#include "member.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "list.h"
#include "os/wait.h"
#include "past.h"
#include "report.h"
#include "serving.h"
#include "util/escape.h"

/* Hosts that start together all want the lowest block, so losers spread out over this time. */
enum { BACKOFF_MS = 20, BACKOFF_MAX_MS = 640 };

struct member {
    struct ledger *ledger;
    const struct pool_config *pool;
    char host[HOST_NAME_SIZE];
    struct machine machine;
    struct claim claim;
    bool drawn; /* this run drew the latest token, so no copy of the disk can have it */
};

static void draw(void *bytes, size_t size)
{
    if (getentropy(bytes, size) < 0)
        exit(report(EX_OSERR, "no random numbers: %s", strerror(errno)));
}

static void draw_token(char token[TOKEN_LENGTH + 1])
{
    unsigned char bytes[TOKEN_LENGTH / 2];

    draw(bytes, sizeof(bytes));
    for (size_t i = 0; i < sizeof(bytes); i++)
        snprintf(token + 2 * i, 3, "%02x", bytes[i]);
}

static void back_off(unsigned round)
{
    uint32_t limit = BACKOFF_MS;
    uint32_t random;

    while (--round != 0 && limit < BACKOFF_MAX_MS)
        limit *= 2;
    draw(&random, sizeof(random));
    gn_sleep_ms(random % limit);
}

static struct shape configured_shape(const struct pool_config *pool)
{
    return (struct shape){pool->cluster.names, pool->settings.ceiling};
}

static bool fits(const struct claim *claim, struct shape shape)
{
    return claim->names == shape.names && claim->size == shape.size;
}

static struct claim blank_claim(const struct member *member, enum claim_state state)
{
    struct shape shape = configured_shape(member->pool);
    struct claim claim = {.state = state, .names = shape.names, .size = shape.size};

    memcpy(claim.host, member->host, sizeof(claim.host));
    claim.machine = member->machine;
    draw_token(claim.lineage);
    return claim;
}

static bool owns(const struct claim *claim, const struct assignment *assignment)
{
    return strcmp(assignment->lineage, claim->lineage) == 0 &&
           (claim->state != CLAIM_JOINED || assignment->first == claim->first) &&
           (assignment->turn < claim->turn || strcmp(assignment->token, claim->token) == 0 ||
            strcmp(assignment->token, claim->next) == 0);
}

static int save(const struct member *member)
{
    return save_claim(member->pool->address.pool, &member->claim);
}

static int refuse_lost(const struct member *member)
{
    const struct claim *claim = &member->claim;

    return report(EX_DATAERR,
                  "this host has lost the names %" PRIu32 " to %" PRIu32 ", and gives no more; "
                  "another host may have those that are still held: " START_OVER,
                  claim->first, claim->first + claim->size - 1);
}

/* Call it after reporting the reason. Only a claim that gives names is marked as lost. */
static int lose(struct member *member)
{
    if (member->claim.state != CLAIM_JOINED)
        return EX_DATAERR;
    member->claim.state = CLAIM_LOST;
    return refuse_lost(member);
}

static int report_namesake(const struct claim *claim, const struct assignment *assignment)
{
    char age[AGE_SIZE];

    return report(EX_DATAERR,
                  "etcd has another host '%s', seen %s ago: %s. Before this host joins, give it "
                  "another name, or if the other host is gone, run "
                  "'getname-cluster --system forget %s'",
                  assignment->host, assignment_age_text(assignment, age),
                  strcmp(assignment->lineage, claim->lineage) == 0
                      ? "a clone of this host, or this host before its disk was restored"
                      : "a namesake, or this host before it lost its state directory",
                  assignment->host);
}

/* Chooses the block to ask for, when the ledger assigns none to this host. */
static int choose_block(struct member *member, uint32_t *first)
{
    const struct claim *claim = &member->claim;

    if (claim->state == CLAIM_JOINED) {
        const struct assignment *other = ledger_block(member->ledger, claim->first);

        *first = claim->first;
        if (other == NULL)
            return report(EX_OK, "etcd has forgotten this host; claiming its block again");
        report(EX_DATAERR, "this host's block was given to '%s'", other->host);
        return lose(member);
    }
    for (*first = 0; claim->size <= claim->names - *first; *first += claim->size) {
        if (ledger_block(member->ledger, *first) == NULL)
            return EX_OK;
    }
    return list_report_full(member->ledger);
}

/* Writes the next turn to etcd, in place of `old`, or as a new assignment if that is NULL. */
static int propose(struct member *member, const struct assignment *old)
{
    struct claim *claim = &member->claim;
    struct assignment assignment = {.first = old != NULL ? old->first : 0, .turn = claim->turn + 1};
    int status = old != NULL ? EX_OK : choose_block(member, &assignment.first);

    /* A token from an earlier run may still be on its way to etcd, so that token is used first. */
    if (status == EX_OK && *claim->next == '\0') {
        draw_token(claim->next);
        member->drawn = true;
        status = save(member);
    }
    if (status != EX_OK)
        return status;
    memcpy(assignment.lineage, claim->lineage, sizeof(assignment.lineage));
    memcpy(assignment.token, claim->next, sizeof(assignment.token));
    memcpy(assignment.host, claim->host, sizeof(assignment.host));
    assignment.seen = time(NULL);
    return old != NULL
               ? ledger_replace(member->ledger, old, &assignment)
               : ledger_add(member->ledger, &assignment, (struct shape){claim->names, claim->size});
}

static int delete_and_read(struct ledger *ledger, const struct assignment *assignment)
{
    int status = ledger_delete(ledger, assignment);

    return status == EX_OK ? ledger_read(ledger) : status;
}

/* Reads the ledger, and finds our assignment if there is one. */
static int look_up(struct member *member, const struct assignment **assignment)
{
    const struct ledger *ledger = member->ledger;
    const struct claim *claim = &member->claim;
    int status = ledger_read(member->ledger);

    while (status == EX_OK && (*assignment = ledger_host(ledger, claim->host)) != NULL &&
           !owns(claim, *assignment) && past_has(ledger->pool, *assignment)) {
        report(EX_OK, "etcd lists a block that this host has given back; freeing it again");
        status = delete_and_read(member->ledger, *assignment);
    }
    if (status != EX_OK)
        return status;
    if (ledger->count != 0 && !fits(claim, ledger->shape)) {
        report(EX_CONFIG,
               "the other hosts have names = %" PRIu32 " and max = %" PRIu32
               ", but this one has %" PRIu32 " and %" PRIu32,
               ledger->shape.names, ledger->shape.size, claim->names, claim->size);
        return claim->state == CLAIM_JOINED ? lose(member) : EX_CONFIG;
    }
    if (*assignment == NULL || owns(claim, *assignment))
        return EX_OK;
    report_namesake(claim, *assignment);
    return lose(member);
}

/* Writes turns to etcd until it reads back a token that this run drew. */
static int confirm_claim(struct member *member)
{
    struct claim *claim = &member->claim;

    for (unsigned round = 0;; round++) {
        const struct assignment *assignment = NULL;
        int status = look_up(member, &assignment);

        if (status != EX_OK)
            return status;
        if (assignment != NULL && strcmp(assignment->token, claim->next) == 0) {
            memcpy(claim->token, claim->next, sizeof(claim->token));
            *claim->next = '\0';
            claim->turn++;
            if (member->drawn) {
                claim->state = CLAIM_JOINED;
                claim->first = assignment->first;
                return save(member);
            }
        }
        status = propose(member, assignment);
        if (status != EX_OK)
            return status;
        if (round != 0 && assignment == NULL)
            back_off(round);
    }
}

/* Finds out which host this is. */
static int identify(struct member *member)
{
    const struct cluster_config *cluster = &member->pool->cluster;
    const char *no_name = host_name(cluster, member->host);

    member->machine = host_machine();
    if (no_name == NULL)
        return EX_OK;
    return report(EX_CONFIG, "cannot take this host's name from %s: %s",
                  cluster->host_file != NULL ? cluster->host_file : "the kernel", no_name);
}

static bool made_elsewhere(const struct member *member)
{
    return strcmp(member->claim.host, member->host) != 0 ||
           host_machines_differ(member->claim.machine, member->machine);
}

/* Whether etcd may have an assignment for the claim. */
static bool was_sent(const struct claim *claim)
{
    return claim->turn != 0 || *claim->next != '\0';
}

/* Reads the claim. After a leave, records that a block is wanted again, so that `renew` retries. */
static int load_claim(struct member *member)
{
    struct claim *claim = &member->claim;
    int error = claim_read(member->pool->address.pool, claim);

    if (error == -EUCLEAN)
        return report(EX_DATAERR, "its claim in %s is damaged; " START_OVER, claim_directory());
    if (error < 0)
        return report(EX_IOERR, "cannot read %s: %s", claim_directory(), strerror(-error));
    if (claim->state == CLAIM_LOST)
        return refuse_lost(member);
    if (claim->state != CLAIM_LEAVING && claim->state != CLAIM_LEFT)
        return EX_OK;
    if (claim->state == CLAIM_LEFT) {
        /* etcd has nothing of this claim any more, so start_joining() may replace it. */
        claim->turn = 0;
        *claim->next = '\0';
    }
    claim->state = CLAIM_JOINING;
    return save(member);
}

/* For a claim that gives names: refuses it unless this host made it. */
static int check_host(struct member *member)
{
    struct claim *claim = &member->claim;

    /* Recorded as a loss, because getnamed may be unable to read the ID that differs. */
    if (host_machines_differ(claim->machine, member->machine)) {
        report(EX_DATAERR, "the claim in %s was made on another machine, of which this is a copy",
               claim_directory());
        return lose(member);
    }
    if (strcmp(claim->host, member->host) != 0) {
        return report(
            EX_DATAERR,
            "the claim in %s is that of '%s', and this is '%s', so it gives no names; " START_OVER,
            claim_directory(), claim->host, member->host);
    }
    /* Add the IDs that the claim lacks, such as both in a claim of release 1.1. */
    if (claim->machine.system == 0)
        claim->machine.system = member->machine.system;
    if (claim->machine.hardware == 0)
        claim->machine.hardware = member->machine.hardware;
    return EX_OK;
}

static void report_dropped(const char *host)
{
    report(EX_OK,
           "dropped a claim that was lost, damaged or made by another host, and freed no block; if "
           "etcd lists a host '%s' that is gone, run 'getname-cluster --system forget %s'",
           host, host);
}

/* For a host that gives no names, and so can take any block. */
static int start_joining(struct member *member)
{
    struct claim *claim = &member->claim;
    struct shape shape = configured_shape(member->pool);

    if (was_sent(claim) && made_elsewhere(member))
        report_dropped(claim->host);
    if (!was_sent(claim) || made_elsewhere(member))
        *claim = blank_claim(member, CLAIM_JOINING);
    claim->names = shape.names;
    claim->size = shape.size;
    claim->first = 0;
    return serving_clear(&member->pool->address);
}

static int join(struct member *member)
{
    const struct claim *claim = &member->claim;
    int status = load_claim(member);
    bool nameless = status == EX_OK && identify(member) != EX_OK;

    if (nameless)
        status = EX_CONFIG;
    if (status == EX_OK)
        status = claim->state == CLAIM_JOINED ? check_host(member) : start_joining(member);
    if (status == EX_OK)
        status = confirm_claim(member);
    if (status == EX_OK)
        status = serving_open(&member->pool->address, claim);
    /*
     * Whenever we say that the host gives no names, we shut the pool. We do so at every check,
     * because the run that first found the reason may have been killed before this point.
     */
    if (status == EX_DATAERR || nameless)
        serving_shut(&member->pool->address, claim->state == CLAIM_LOST ? claim : NULL);
    /* Last, since the block goes on giving names, and so must go on being checked. */
    if (status == EX_OK && !fits(claim, configured_shape(member->pool))) {
        return report(EX_CONFIG,
                      "this host joined with names = %" PRIu32 " and max = %" PRIu32
                      "; those can change only after all hosts have left",
                      claim->names, claim->size);
    }
    return status;
}

int member_join(struct ledger *ledger, const struct pool_config *pool)
{
    struct member member = {.ledger = ledger, .pool = pool};
    const struct claim *claim = &member.claim;
    char host[TEXT_ESCAPED_SIZE(sizeof(claim->host))];
    int status = join(&member);

    if (status == EX_OK) {
        gn_escape(host, claim->host, TEXT_TERMINAL);
        printf("%s: %s has the names %" PRIu32 " to %" PRIu32 "\n", pool->address.pool, host,
               claim->first, claim->first + claim->size - 1);
    }
    return status;
}

int member_renew(struct ledger *ledger, const struct pool_config *pool)
{
    struct member member = {.ledger = ledger, .pool = pool};

    claim_read(pool->address.pool, &member.claim); /* join() reports a failure. */
    if (member.claim.state == CLAIM_LEFT)
        return EX_OK;
    return member.claim.state == CLAIM_LEAVING ? member_leave(ledger, pool, 0) : join(&member);
}

/* Drops a claim that is not valid. etcd is left alone, since another host may use the block. */
static int abandon(const struct member *member, int64_t drain_ms)
{
    struct claim left = blank_claim(member, CLAIM_LEFT);

    serving_shut(&member->pool->address, NULL);

    int status = serving_close(&member->pool->address, &left, drain_ms);

    if (status == EX_OK)
        report_dropped(member->claim.state != CLAIM_NONE ? member->claim.host : left.host);
    return status;
}

/* Deletes our assignment from a ledger that has been read. Gives any other under our name. */
static int give_back(struct member *member, const struct assignment **assignment)
{
    struct ledger *ledger = member->ledger;
    int status = EX_OK;

    while (status == EX_OK && (*assignment = ledger_host(ledger, member->claim.host)) != NULL) {
        if (owns(&member->claim, *assignment))
            status = past_add(ledger->pool, *assignment);
        else if (!past_has(ledger->pool, *assignment))
            break;
        if (status == EX_OK)
            status = delete_and_read(ledger, *assignment);
    }
    return status;
}

int member_leave(struct ledger *ledger, const struct pool_config *pool, int64_t drain_ms)
{
    struct member member = {.ledger = ledger, .pool = pool};
    struct claim *claim = &member.claim;
    const struct assignment *assignment = NULL;
    int error = claim_read(pool->address.pool, claim);

    if (error < 0 && error != -EUCLEAN)
        return report(EX_IOERR, "cannot read %s: %s", claim_directory(), strerror(-error));
    if (claim->state == CLAIM_LEFT)
        return EX_OK;
    if (identify(&member) != EX_OK)
        return EX_CONFIG;
    if (error == 0 && claim->state == CLAIM_NONE)
        *claim = blank_claim(&member, CLAIM_JOINING);
    if (error < 0 || claim->state == CLAIM_LOST || made_elsewhere(&member))
        return abandon(&member, drain_ms);

    /* First, so that with etcd down the host stays as it is. */
    int status = ledger_read(ledger);

    claim->state = CLAIM_LEAVING;
    if (status == EX_OK)
        status = serving_close(&pool->address, claim, drain_ms);
    etcd_restart_deadline(&ledger->etcd); /* The time spent draining is not etcd's. */
    if (status == EX_OK)
        status = give_back(&member, &assignment);
    claim->state = CLAIM_LEFT;
    if (status == EX_OK)
        status = save(&member);
    return status == EX_OK && assignment != NULL ? report_namesake(claim, assignment) : status;
}
