#include "protocol/summary.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "pool/overflow.h"
#include "pool/text.h"
#include "pool/values.h"
#include "shm/flags.h"

/* The waiter's description (pool/text.h) lies before the summary. */
enum { SUMMARY_OFFSET = DESCRIPTION_SIZE };

/*
 * The start of a summary. After it come the items, the enclosing holders and the verdicts. If the
 * want has refusals or parts, a trailer follows: `refused_at` in 8 bytes, the verdicts in full, and
 * the parts. Release 1.2 reads no trailer, and its want hash ends before it. The first copy of the
 * verdicts is for that release, which knows only plain refusals.
 */
struct head {
    uint64_t edition;
    uint64_t base;
    uint64_t stride;
    uint64_t check;
    uint32_t limit;
    uint32_t count;
    uint32_t first_spare;
    uint32_t choice;
    uint32_t item_count;
    uint32_t enclosing_count;
    uint32_t verdict_count;
    uint32_t trailer_hash; /* 0 if there is no trailer */
};

_Static_assert(sizeof(struct head) == 64 && sizeof(struct item) == 16, "the summary's layout");

static size_t verdicts_size(const struct head *head)
{
    return (size_t)(head->verdict_count + 7) / 8 * 8;
}

static size_t parts_size(const struct head *head)
{
    return head->choice == ITEMS_FULLEST ? (size_t)(head->item_count + 1) / 2 * 8 : 0;
}

/* Without the trailer. Each size is a multiple of 8 bytes. */
static size_t summary_size(const struct head *head)
{
    return sizeof(*head) + head->item_count * sizeof(struct item) +
           head->enclosing_count * sizeof(uint64_t) + verdicts_size(head);
}

static size_t trailer_size(const struct head *head)
{
    return head->trailer_hash != 0 ? sizeof(uint64_t) + verdicts_size(head) + parts_size(head) : 0;
}

static uint64_t *trailer_of(struct head *head)
{
    return (uint64_t *)((char *)head + summary_size(head));
}

static uint32_t *parts_of(struct head *head)
{
    return (uint32_t *)((char *)(trailer_of(head) + 1) + verdicts_size(head));
}

static uint64_t hash_words(const void *words, size_t size)
{
    uint64_t hash = 0;

    for (size_t offset = 0; offset < size; offset += sizeof(uint64_t)) {
        uint64_t word;

        memcpy(&word, (const char *)words + offset, sizeof(word));
        hash = gn_hash_mix(hash, word);
    }
    return hash;
}

static uint64_t summary_hash(const struct head *head)
{
    return hash_words(head, summary_size(head)) | 1;
}

static uint32_t trailer_hash(struct head *head)
{
    return (uint32_t)(hash_words(trailer_of(head), trailer_size(head)) >> 32) | 1;
}

/* Fills in a want whose arrays are those that follow the head. */
static struct want want_at(struct head *head)
{
    struct item *items = (struct item *)(head + 1);
    uint64_t *enclosing = (uint64_t *)(items + head->item_count);

    return (struct want){
        .edition = head->edition,
        .limit = head->limit,
        .count = head->count,
        .base = head->base,
        .stride = head->stride,
        .items = head->item_count != 0 ? items : NULL,
        .item_count = head->item_count,
        .first_spare = head->first_spare,
        .choice = (enum item_choice)head->choice,
        .check = head->check,
        .verdicts = (uint8_t *)(enclosing + head->enclosing_count),
        .verdict_count = head->verdict_count,
        .enclosing = enclosing,
        .enclosing_count = head->enclosing_count,
    };
}

static void write_trailer(struct head *summary, const struct want *want)
{
    uint8_t *verdicts = want_at(summary).verdicts;
    uint64_t *trailer = trailer_of(summary);

    *trailer = summary->verdict_count != 0 ? want->refused_at : 0;
    for (uint32_t i = 0; i < summary->verdict_count; i++) {
        verdicts[i] = gn_want_has_refused(want, i) ? VERDICT_REFUSED : VERDICT_UNKNOWN;
        ((uint8_t *)(trailer + 1))[i] = gn_want_has_refused(want, i) ? want->verdicts[i] : 0;
    }
    if (want->parts != NULL)
        memcpy(parts_of(summary), want->parts, want->item_count * sizeof(*want->parts));
    summary->trailer_hash = trailer_hash(summary);
}

/* Moves what the trailer says into the want. Returns false unless the trailer is whole. */
static bool read_trailer(struct head *summary, struct want *want)
{
    uint64_t *trailer = trailer_of(summary);

    if (trailer_hash(summary) != summary->trailer_hash)
        return false;
    want->refused_at = (uint32_t)*trailer;
    memcpy(want->verdicts, trailer + 1, want->verdict_count);
    if (want->parts != NULL)
        memcpy(want->parts, parts_of(summary), parts_size(summary));
    /* The reader may add inherited refusals, whose verdicts lie here. */
    memset(trailer, 0, trailer_size(summary));
    return true;
}

/* Returns a summary to free(), or NULL. It leaves out `start`, so keyed waiters share a hash. */
static struct head *make_summary(const struct want *want)
{
    struct head head = {
        .edition = want->edition,
        .base = want->base,
        .stride = want->stride,
        .check = want->check,
        .limit = want->limit,
        .count = want->count,
        .first_spare = want->first_spare,
        .choice = want->choice,
        .item_count = want->item_count,
        .enclosing_count = want->enclosing_count,
        .verdict_count = want->verdict_count,
    };

    while (head.verdict_count > 0 && !gn_want_has_refused(want, head.verdict_count - 1))
        head.verdict_count--;
    /* Only so that the trailer has a size. */
    head.trailer_hash = head.verdict_count != 0 || want->parts != NULL;

    struct head *summary = calloc(1, summary_size(&head) + trailer_size(&head));

    if (summary == NULL)
        return NULL;
    *summary = head;

    struct want copy = want_at(summary);

    for (uint32_t i = 0; i < head.item_count; i++)
        copy.items[i] = want->items[i];
    for (uint32_t i = 0; i < head.enclosing_count; i++)
        copy.enclosing[i] = want->enclosing[i];
    if (head.trailer_hash != 0)
        write_trailer(summary, want);
    return summary;
}

/* Release 1.1 reads no summary. It knows a waiter's list by this Bloom filter of two words. */
static uint64_t filter_word(const struct want *want, int word)
{
    uint64_t bits = 0;

    for (uint32_t i = 0; i < want->item_count; i++) {
        uint64_t hash = (want->items[i].key + 1) * UINT64_C(0x9e3779b97f4a7c15) >> (40 + 12 * word);

        bits |= UINT64_C(1) << (hash & 63) | UINT64_C(1) << (hash >> 6 & 63);
    }
    return bits;
}

uint32_t gn_summary_flags(const struct want *want)
{
    bool filtered = !gn_want_is_plain(want) || want->check != 0 || want->enclosing_count != 0;

    return want->count | (want->items != NULL ? FLAG_LIST : 0) | (filtered ? FLAG_FILTERED : 0) |
           (filtered || gn_want_has_values(want) ? FLAG_EXACT : 0);
}

bool gn_summary_write(const struct segment *segment, const struct record_ref *me,
                      const struct want *want, struct summary_state *state)
{
    struct record_info *info = gn_view_info(&segment->view, me->index);
    uint32_t flags = gn_summary_flags(want);
    bool filtered = (flags & FLAG_FILTERED) != 0;
    struct head *summary = filtered ? make_summary(want) : NULL;
    uint64_t hash = summary != NULL ? summary_hash(summary)
                                    : gn_iterator_plain_hash(want->max, flags) | filtered;
    bool changed = hash != state->hash;
    int error = 0;

    if (changed) {
        gn_text_write(segment, me->index, want->description != NULL ? want->description : "");
        if (filtered) {
            error = summary == NULL
                        ? -ENOMEM
                        : gn_overflow_write(segment, me->index, SUMMARY_OFFSET, summary,
                                            summary_size(summary) + trailer_size(summary));
            if (error < 0)
                flags &= ~(uint32_t)FLAG_EXACT;
            shared_store(&info->want.filter[0], filter_word(want, 0));
            shared_store(&info->want.filter[1], filter_word(want, 1));
            shared_store(&info->want.hash, hash);
        }
        *state = (struct summary_state){hash, flags, error};
    }
    free(summary);
    return changed;
}

/* Nothing in a pool is believed: every number that is used as a size or an index is checked. */
static bool head_is_sound(const struct head *head, uint32_t capacity)
{
    uint32_t size = head->item_count != 0 ? head->item_count : head->limit;

    return head->limit <= capacity && size <= capacity && head->count >= 1 && head->count <= size &&
           head->verdict_count <= size && head->enclosing_count <= capacity &&
           (head->choice != ITEMS_FULLEST || (head->item_count != 0 && head->trailer_hash != 0));
}

static bool items_are_sound(const struct want *want)
{
    for (uint32_t i = 0; i < want->item_count; i++) {
        if (want->items[i].first > i || want->items[i].share == 0)
            return false;
    }
    return true;
}

/* Leaves `other` as SUMMARY_OUTDATED unless the summary is whole. */
static int read_summary(const struct segment *segment, uint32_t record, struct other_want *other)
{
    struct head head;

    other->summary = SUMMARY_OUTDATED;
    if (!gn_overflow_read(segment, record, SUMMARY_OFFSET, &head, sizeof(head)) ||
        !head_is_sound(&head, segment->view.capacity))
        return 0;

    /* With room for a verdict on every entry, since the reader may add inherited refusals. */
    size_t size = summary_size(&head) + trailer_size(&head);
    size_t used = size + (head.check != 0 ? (size_t)(head.item_count + head.limit + 7) / 8 * 8 : 0);
    struct head *summary = calloc(1, used + parts_size(&head));

    if (summary == NULL)
        return -ENOMEM;
    other->bytes = summary;
    *summary = head;

    struct want want = want_at(summary);

    if (head.choice == ITEMS_FULLEST)
        want.parts = (uint32_t *)((char *)summary + used);
    if (gn_overflow_read(segment, record, SUMMARY_OFFSET + sizeof(head), summary + 1,
                         size - sizeof(head)) &&
        summary_hash(summary) == other->hash && items_are_sound(&want) &&
        (head.trailer_hash == 0 || read_trailer(summary, &want))) {
        other->want = want;
        if (want.edition == gn_want_edition(&segment->view))
            other->summary = SUMMARY_EXACT;
    }
    return 0;
}

static void read_plain(const struct view *view, const struct waiter *waiter,
                       struct other_want *other)
{
    uint32_t count = gn_flags_count(waiter->flags);
    bool numbers = (waiter->flags & FLAG_EXACT) != 0;

    other->want = (struct want){.limit = gn_want_limit(view, waiter->max),
                                .count = count <= view->capacity ? count : view->capacity,
                                .stride = numbers};
    if (numbers)
        other->summary = gn_pool_values_present(view) ? SUMMARY_OUTDATED : SUMMARY_EXACT;
    else if ((waiter->flags & (FLAG_FILTERED | FLAG_DECLINED)) != 0)
        other->summary = SUMMARY_GUESSED;
}

int gn_summary_read(const struct segment *segment, const struct waiter *waiter,
                    struct other_want *other)
{
    const uint32_t summarised = FLAG_FILTERED | FLAG_EXACT;
    bool has_summary = (waiter->flags & summarised) == summarised;
    int error = 0;

    if (has_summary && other->hash == waiter->hash && other->summary == SUMMARY_EXACT)
        return 0;
    gn_summary_free(other);
    other->hash = waiter->hash;
    if (has_summary)
        error = read_summary(segment, waiter->turn.record, other);
    else
        read_plain(&segment->view, waiter, other);
    if (error == 0 && other->want.count != 0) {
        other->want.picks = calloc(other->want.count, sizeof(*other->want.picks));
        error = other->want.picks != NULL ? 0 : -ENOMEM;
    }
    return error;
}

void gn_summary_free(struct other_want *other)
{
    free(other->want.picks);
    free(other->bytes);
    *other = (struct other_want){0};
}
