#include "protocol/iterator.h"

#include "network/splitter.h"
#include "os/stopped.h"
#include "os/wait.h"
#include "protocol/want.h"
#include "shm/flags.h"

enum { RECORDS_PER_WORD = 4, FRONT_WORDS = (ITERATOR_BATCH - 1) / RECORDS_PER_WORD + 1 };

static bool earlier(struct turn a, struct turn b)
{
    return a.ticket != b.ticket ? a.ticket < b.ticket : a.record < b.record;
}

uint64_t gn_iterator_plain_hash(uint32_t max, uint32_t flags)
{
    /* Even, whereas the hash of a want summary is odd. */
    return (uint64_t)max << 32 | gn_flags_count(flags) << 2 | (flags & FLAG_EXACT ? 2 : 0);
}

/* Returns false unless the record is that of a waiter with a ticket. */
static bool read_waiter(const struct view *view, uint32_t index, struct waiter *waiter)
{
    const struct record *record = gn_view_record(view, index);
    uint32_t max = shared_load(&record->max);
    /* A sweeper makes a record vacant, and leaves its other words as they are. */
    uint64_t state = max != 0 ? shared_load(&record->state) : 0;

    if (state_phase(state) == PHASE_VACANT)
        return false;

    uint32_t flags = gn_flags_read(record, state);
    uint32_t name = state_splitter(state);

    *waiter = (struct waiter){
        .turn = {shared_load(&record->ticket), index},
        .hash = (flags & FLAG_FILTERED) != 0 ? shared_load(&gn_view_info(view, index)->want.hash)
                                             : gn_iterator_plain_hash(max, flags),
        .max = max,
        .flags = flags,
        .served = state_phase(state) == PHASE_HOLDING ||
                  (state_phase(state) == PHASE_INSIDE && name < view->mapped &&
                   !gn_splitter_open(view, name)),
    };
    /* A waiter that has yet to store its ticket has yet to scan, and needs no wake-up. */
    return waiter->turn.ticket != 0;
}

/* Sets `woken`, and returns whether the iterator's reader should see this waiter. */
static bool admits(const struct iterator *iterator, struct waiter *waiter)
{
    const struct record *record = gn_view_record(iterator->view, waiter->turn.record);

    if (iterator->skips != NULL && iterator->skips(iterator->context, waiter->hash))
        return false;

    uint32_t woken_at = shared_load(&record->woken_at);

    waiter->woken = woken_at != 0;
    if (woken_at == 0 || !gn_moment_past(woken_at, QUEUE_PATIENCE_MS))
        return true;
    /* A waiter cannot answer while it runs a check, which may take longer. */
    return (waiter->flags & FLAG_CHECKING) != 0 &&
           !gn_process_stopped(shared_load(&record->pid), shared_load(&record->pid_ns));
}

/* Keeps the batch sorted, and drops its last turn if it is full. */
static void insert(struct iterator *iterator, struct turn turn)
{
    uint32_t at = iterator->size < ITERATOR_BATCH ? iterator->size++ : ITERATOR_BATCH - 1;

    for (; at > 0 && earlier(turn, iterator->batch[at - 1]); at--)
        iterator->batch[at] = iterator->batch[at - 1];
    iterator->batch[at] = turn;
}

static bool fits(const struct iterator *iterator, struct turn turn)
{
    return iterator->size < ITERATOR_BATCH || earlier(turn, iterator->batch[ITERATOR_BATCH - 1]);
}

/* What the front's checksum starts from. The front is discarded when either word changes. */
static uint64_t front_seed(const struct header *header, uint64_t *last_hash)
{
    uint32_t changes = shared_load(&header->queue_changes);

    *last_hash = shared_load(&header->last_hash);
    return gn_hash_mix(changes, *last_hash);
}

/* All relaxed, here and in read_front(): the checksum covers every word. */
static void write_front(const struct iterator *iterator, uint64_t checksum, uint64_t end,
                        uint64_t common_hash)
{
    struct front *front = &iterator->view->header->front;

    for (uint32_t word = 0; word < FRONT_WORDS; word++) {
        uint64_t records = 0;

        for (uint32_t i = word * RECORDS_PER_WORD;
             i < ITERATOR_BATCH && i / RECORDS_PER_WORD == word; i++)
            records |= (uint64_t)iterator->batch[i].record << 16 * (i % RECORDS_PER_WORD);
        shared_poke(&front->records[word], records);
        checksum = gn_hash_mix(checksum, records);
    }
    shared_poke(&front->end, end);
    shared_poke(&front->common_hash, common_hash);
    shared_poke(&front->checksum, gn_hash_mix(gn_hash_mix(checksum, end), common_hash));
}

static bool read_front(struct iterator *iterator, uint32_t window)
{
    const struct front *front = &iterator->view->header->front;
    uint64_t last_hash;
    uint64_t checksum = front_seed(iterator->view->header, &last_hash);
    uint64_t records = 0;

    for (uint32_t i = 0; i < ITERATOR_BATCH; i++, records >>= 16) {
        if (i % RECORDS_PER_WORD == 0) {
            records = shared_peek(&front->records[i / RECORDS_PER_WORD]);
            checksum = gn_hash_mix(checksum, records);
        }
        iterator->batch[i] = (struct turn){0, (uint32_t)(records & UINT16_MAX) % window};
    }

    uint64_t end = shared_peek(&front->end);
    uint64_t common_hash = shared_peek(&front->common_hash);

    if (shared_peek(&front->checksum) != gn_hash_mix(gn_hash_mix(checksum, end), common_hash) ||
        end == 0)
        return false;
    iterator->front_end = end;
    iterator->common_hash = common_hash;
    iterator->size = ITERATOR_BATCH;
    return true;
}

/* Finds the first waiters of the whole queue, whatever the reader wants of them. */
static void first_pass(struct iterator *iterator, uint32_t window)
{
    const struct view *view = iterator->view;
    bool keep = window > FRONT_WINDOW_MIN;
    uint64_t last_hash = 0;
    uint64_t seed = keep ? front_seed(view->header, &last_hash) : 0;
    uint64_t end = keep ? shared_load(&view->header->tickets) + 1 : 0;

    for (uint32_t i = 0; i < window; i++) {
        struct waiter waiter = {0};

        if (!read_waiter(view, i, &waiter)) {
            /* It may have drawn a ticket, and not yet stored it. The front would lack it. */
            keep = keep && waiter.max == 0;
            continue;
        }
        iterator->common_hash =
            iterator->size == 0 || waiter.hash == iterator->common_hash ? waiter.hash : 0;
        if (fits(iterator, waiter.turn))
            insert(iterator, waiter.turn);
    }
    if (keep && iterator->size == ITERATOR_BATCH) {
        uint64_t last = iterator->batch[ITERATOR_BATCH - 1].ticket;

        write_front(iterator, seed, last < end ? last : end,
                    iterator->common_hash == last_hash ? last_hash : 0);
    }
}

/* Finds the next waiters that the reader should see. */
static void later_pass(struct iterator *iterator, uint32_t window)
{
    struct waiter waiter;

    for (uint32_t i = 0; i < window; i++) {
        const struct record *record = gn_view_record(iterator->view, i);
        struct turn turn = {shared_load(&record->max) != 0 ? shared_load(&record->ticket) : 0, i};

        if (earlier(iterator->after, turn) && earlier(turn, iterator->before) &&
            fits(iterator, turn) && read_waiter(iterator->view, i, &waiter) &&
            admits(iterator, &waiter))
            insert(iterator, turn);
    }
}

/* Returns false if no waiter is left. */
static bool next_batch(struct iterator *iterator)
{
    uint32_t window = gn_view_window(iterator->view);
    bool from_start = iterator->source == BATCH_NONE;

    if (iterator->source == BATCH_FRONT) {
        iterator->after = (struct turn){iterator->front_end - 1, UINT32_MAX};
        /* A front that is half used up is replaced. */
        from_start = iterator->front_left < ITERATOR_BATCH / 2;
    }
    if (iterator->source == BATCH_LAST || !earlier(iterator->after, iterator->before))
        return false;
    iterator->size = iterator->next = 0;
    if (iterator->source == BATCH_NONE && window > FRONT_WINDOW_MIN &&
        read_front(iterator, window)) {
        iterator->source = BATCH_FRONT;
        return true;
    }
    if (from_start)
        first_pass(iterator, window);
    else
        later_pass(iterator, window);
    iterator->source = iterator->size == ITERATOR_BATCH ? BATCH_MORE : BATCH_LAST;
    return iterator->size != 0;
}

void gn_iterator_begin(struct iterator *iterator, const struct view *view, struct turn before)
{
    if (before.ticket == TURN_LAST.ticket)
        before = (struct turn){shared_load(&view->header->tickets), UINT32_MAX};
    *iterator = (struct iterator){.view = view, .after = {0, UINT32_MAX}, .before = before};
}

bool gn_iterator_next(struct iterator *iterator, struct waiter *waiter)
{
    while (iterator->common_hash == 0 || iterator->skips == NULL ||
           !iterator->skips(iterator->context, iterator->common_hash)) {
        if (iterator->next == iterator->size && !next_batch(iterator))
            return false;

        struct turn turn = iterator->batch[iterator->next++];
        bool waits = read_waiter(iterator->view, turn.record, waiter);

        /* The record may have been served since the pass, and have joined again at the back. */
        if (iterator->source == BATCH_FRONT) {
            if (!waits || waiter->turn.ticket >= iterator->front_end)
                continue;
            turn = waiter->turn;
            iterator->front_left++;
        }
        if (!earlier(iterator->after, turn))
            continue;
        if (!earlier(turn, iterator->before))
            return false;
        iterator->after = turn;
        if (waits && waiter->turn.ticket == turn.ticket && admits(iterator, waiter))
            return true;
    }
    return false;
}

void gn_iterator_discard_front(const struct view *view)
{
    if (gn_view_window(view) > FRONT_WINDOW_MIN)
        shared_add(&view->header->queue_changes, 1);
}

void gn_iterator_note_hash(const struct view *view, uint64_t hash)
{
    if (gn_view_window(view) > FRONT_WINDOW_MIN && shared_load(&view->header->last_hash) != hash) {
        shared_add(&view->header->queue_changes, 1);
        shared_store(&view->header->last_hash, hash);
    }
}
