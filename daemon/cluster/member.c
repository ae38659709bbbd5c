#include "member.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "os/text.h"
#include "os/wait.h"
#include "outlet.h"
#include "report.h"
#include "roster.h"

#define START_OVER "run 'getname-cluster --system leave', and join again"

/* Hosts that start together all want the lowest block, so losers spread out over this time. */
enum { BACKOFF_MS = 20, BACKOFF_MAX_MS = 640 };

struct member {
    struct ledger *ledger;
    const struct pool_config *pool;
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
    return (struct shape){pool->cluster.names, pool->settings.blueprint.ceiling};
}

static bool fits(const struct claim *claim, struct shape shape)
{
    return claim->names == shape.names && claim->size == shape.size;
}

static struct claim blank_claim(const struct pool_config *pool, enum claim_state state)
{
    struct shape shape = configured_shape(pool);
    struct claim claim = {.state = state, .names = shape.names, .size = shape.size};

    snprintf(claim.host, sizeof(claim.host), "%s", pool->cluster.host);
    draw_token(claim.line);
    return claim;
}

static bool owns(const struct claim *claim, const struct deed *deed)
{
    return strcmp(deed->line, claim->line) == 0 &&
           (claim->state != CLAIM_JOINED || deed->first == claim->first) &&
           (deed->turn < claim->turn || strcmp(deed->token, claim->token) == 0 ||
            strcmp(deed->token, claim->next) == 0);
}

static int save(const struct member *member)
{
    return save_claim(member->pool->address.pool, &member->claim);
}

/* Shuts the pool each time, since the run that found the loss may have been killed first. */
static int refuse_lost(const struct member *member)
{
    const struct claim *claim = &member->claim;

    outlet_shut(&member->pool->address, claim);
    return report(EX_DATAERR,
                  "this host has lost the names %" PRIu32 " to %" PRIu32 ", and gives no more; "
                  "another may have those that are still held: stop their holders, " START_OVER,
                  claim->first, claim->first + claim->size - 1);
}

/* For when the reason has been reported. Only a claim that gives names has anything to lose. */
static int lose(struct member *member)
{
    if (member->claim.state != CLAIM_JOINED)
        return EX_DATAERR;
    member->claim.state = CLAIM_LOST;
    return refuse_lost(member);
}

static int report_namesake(const struct claim *claim, const struct deed *deed)
{
    char age[AGE_SIZE];

    return report(EX_DATAERR,
                  "etcd has another host '%s', seen %s ago: %s. Give this one another 'host', or "
                  "if that one is no more, forget it",
                  deed->host, deed_age_text(deed, age),
                  strcmp(deed->line, claim->line) == 0
                      ? "a clone of this one, or this one before its disk was restored"
                      : "a namesake, or this one before it lost its state directory");
}

/* The block to ask for, where the ledger has none down as ours. */
static int choose_block(struct member *member, uint32_t *first)
{
    const struct claim *claim = &member->claim;

    if (claim->state == CLAIM_JOINED) {
        const struct deed *usurper = ledger_block(member->ledger, claim->first);

        *first = claim->first;
        if (usurper == NULL)
            return report(EX_OK, "etcd has forgotten this host; claiming its block again");
        report(EX_DATAERR, "this host's block was given to '%s'", usurper->host);
        return lose(member);
    }
    for (*first = 0; claim->size <= claim->names - *first; *first += claim->size) {
        if (ledger_block(member->ledger, *first) == NULL)
            return EX_OK;
    }
    return roster_report_full(member->ledger);
}

/* Asks for the next turn, on a deed of ours or a new one. */
static int propose(struct member *member, const struct deed *old)
{
    struct claim *claim = &member->claim;
    struct deed deed = {.first = old != NULL ? old->first : 0, .turn = claim->turn + 1};
    int status = old != NULL ? EX_OK : choose_block(member, &deed.first);

    /* A token from an earlier run may still be on its way to etcd, so it goes first. */
    if (status == EX_OK && *claim->next == '\0') {
        draw_token(claim->next);
        member->drawn = true;
        status = save(member);
    }
    if (status != EX_OK)
        return status;
    memcpy(deed.line, claim->line, sizeof(deed.line));
    memcpy(deed.token, claim->next, sizeof(deed.token));
    memcpy(deed.host, claim->host, sizeof(deed.host));
    deed.seen = time(NULL);
    return old != NULL
               ? ledger_replace(member->ledger, old, &deed)
               : ledger_add(member->ledger, &deed, (struct shape){claim->names, claim->size});
}

/* Reads the ledger, and finds our deed if there is one. */
static int look_up(struct member *member, const struct deed **deed)
{
    const struct ledger *ledger = member->ledger;
    const struct claim *claim = &member->claim;
    int status = ledger_read(member->ledger);

    if (status != EX_OK)
        return status;
    if (ledger->count != 0 && !fits(claim, ledger->shape)) {
        report(EX_CONFIG,
               "the other hosts have names = %" PRIu32 " and max = %" PRIu32
               ", but this one has %" PRIu32 " and %" PRIu32,
               ledger->shape.names, ledger->shape.size, claim->names, claim->size);
        return claim->state == CLAIM_JOINED ? lose(member) : EX_CONFIG;
    }
    *deed = ledger_host(ledger, claim->host);
    if (*deed == NULL || owns(claim, *deed))
        return EX_OK;
    report_namesake(claim, *deed);
    return lose(member);
}

static int assert_claim(struct member *member)
{
    struct claim *claim = &member->claim;

    for (unsigned round = 0;; round++) {
        const struct deed *deed = NULL;
        int status = look_up(member, &deed);

        if (status != EX_OK)
            return status;
        if (deed != NULL && strcmp(deed->token, claim->next) == 0) {
            memcpy(claim->token, claim->next, sizeof(claim->token));
            *claim->next = '\0';
            claim->turn++;
            if (member->drawn) {
                claim->state = CLAIM_JOINED;
                claim->first = deed->first;
                return save(member);
            }
        }
        status = propose(member, deed);
        if (status != EX_OK)
            return status;
        if (round != 0 && deed == NULL)
            back_off(round);
    }
}

static bool is_void(const struct claim *claim)
{
    return claim->state == CLAIM_NONE || claim->state == CLAIM_LEFT;
}

static int load_claim(struct member *member)
{
    const struct pool_config *pool = member->pool;
    struct claim *claim = &member->claim;
    int error = state_read(pool->address.pool, claim);

    if (error == -EUCLEAN)
        return report(EX_DATAERR, "its claim in %s is damaged; " START_OVER, state_directory());
    if (error < 0)
        return report(EX_IOERR, "cannot read %s: %s", state_directory(), strerror(-error));
    if (claim->state == CLAIM_LOST)
        return refuse_lost(member);
    if (!is_void(claim) && strcmp(claim->host, pool->cluster.host) != 0) {
        return report(EX_DATAERR,
                      "the claim in %s is that of '%s', and this is '%s'; if the host was renamed, "
                      "set 'host'; if it was cloned, " START_OVER,
                      state_directory(), claim->host, pool->cluster.host);
    }
    return EX_OK;
}

/* For a host that gives no names, and so can take any block. */
static int start_joining(struct member *member)
{
    struct claim *claim = &member->claim;
    struct shape shape = configured_shape(member->pool);

    if (is_void(claim))
        *claim = blank_claim(member->pool, CLAIM_JOINING);
    claim->state = CLAIM_JOINING;
    claim->names = shape.names;
    claim->size = shape.size;
    claim->first = 0;
    return outlet_clear(&member->pool->address);
}

static int join(struct member *member)
{
    const struct claim *claim = &member->claim;
    int status = load_claim(member);

    if (status == EX_OK && claim->state != CLAIM_JOINED)
        status = start_joining(member);
    if (status == EX_OK)
        status = assert_claim(member);
    if (status == EX_OK)
        status = outlet_open(&member->pool->address, claim);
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
        gn_text_escape(host, claim->host, TEXT_TERMINAL);
        printf("%s: %s has the names %" PRIu32 " to %" PRIu32 "\n", pool->address.pool, host,
               claim->first, claim->first + claim->size - 1);
    }
    return status;
}

int member_renew(struct ledger *ledger, const struct pool_config *pool)
{
    struct member member = {.ledger = ledger, .pool = pool};

    state_read(pool->address.pool, &member.claim); /* join() reports a failure. */
    if (member.claim.state == CLAIM_LEFT)
        return EX_OK;
    return member.claim.state == CLAIM_LEAVING ? member_leave(ledger, pool, 0) : join(&member);
}

/* For a claim that proves nothing: whatever etcd has may be in use elsewhere. */
static int abandon(const struct member *member, int64_t drain_ms)
{
    struct claim left = blank_claim(member->pool, CLAIM_LEFT);
    int status = outlet_close(&member->pool->address, &left, drain_ms);

    if (status != EX_OK)
        return status;
    return report(EX_OK,
                  "dropped a claim that was not good, and left etcd as it is; if that lists a "
                  "host '%s' which is no more, forget it",
                  member->claim.state != CLAIM_NONE ? member->claim.host : left.host);
}

/* The ledger has been read. Leaves in *deed what it then has under our name. */
static int give_back(struct member *member, const struct deed **deed)
{
    int status = EX_OK;

    while (status == EX_OK && (*deed = ledger_host(member->ledger, member->claim.host)) != NULL &&
           owns(&member->claim, *deed)) {
        status = ledger_delete(member->ledger, *deed);
        if (status == EX_OK)
            status = ledger_read(member->ledger);
    }
    return status;
}

int member_leave(struct ledger *ledger, const struct pool_config *pool, int64_t drain_ms)
{
    struct member member = {.ledger = ledger, .pool = pool};
    struct claim *claim = &member.claim;
    const struct deed *deed = NULL;
    int error = state_read(pool->address.pool, claim);

    if (error < 0 && error != -EUCLEAN)
        return report(EX_IOERR, "cannot read %s: %s", state_directory(), strerror(-error));
    if (claim->state == CLAIM_LEFT)
        return EX_OK;
    if (error == 0 && claim->state == CLAIM_NONE)
        *claim = blank_claim(pool, CLAIM_JOINING);
    if (error < 0 || claim->state == CLAIM_LOST || strcmp(claim->host, pool->cluster.host) != 0)
        return abandon(&member, drain_ms);

    /* First, so that with etcd down the host stays as it is. */
    int status = ledger_read(ledger);

    claim->state = CLAIM_LEAVING;
    if (status == EX_OK)
        status = outlet_close(&pool->address, claim, drain_ms);
    if (status == EX_OK)
        status = give_back(&member, &deed);
    claim->state = CLAIM_LEFT;
    if (status == EX_OK)
        status = save(&member);
    return status == EX_OK && deed != NULL ? report_namesake(claim, deed) : status;
}
