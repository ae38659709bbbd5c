#include "value.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "os/file.h"
#include "pool/format.h"
#include "protocol/intent.h"

#define CUT_MARK "..."

enum {
    ON_CARD = sizeof(((struct card *)NULL)->text),
    SLOT_SIZE = 1024,
    TEXT_MAX = 1 << 17, /* the longest argument that Linux passes to a program */
};

int gn_value_catalog(const struct segment *segment, struct catalog *catalog, struct items *values)
{
    int found = gn_catalog_read(segment, catalog);

    if (found <= 0)
        return found;

    int error = gn_items_parse(values, catalog->values);

    return error == -EINVAL ? -EUCLEAN : error;
}

/* Writes or reads the part of a text that is not on the card. False unless all of it. */
static bool transfer(const struct segment *segment, uint32_t index, const char *from, char *to,
                     size_t length)
{
    uint32_t capacity = segment->view.capacity;
    uint64_t annex = gn_format_length(capacity, gn_chain_size(&segment->chain));
    uint64_t offset = (annex / SLOT_SIZE + 1 + index) * SLOT_SIZE;

    for (size_t done = ON_CARD; done < length; done += SLOT_SIZE) {
        size_t size = length - done < SLOT_SIZE ? length - done : SLOT_SIZE;

        if (from != NULL
                ? gn_file_commit(segment->fd, offset, size) < 0 ||
                      pwrite(segment->fd, from + done, size, (off_t)offset) != (ssize_t)size
                : pread(segment->fd, to + done, size, (off_t)offset) != (ssize_t)size)
            return false;
        offset += (uint64_t)capacity * SLOT_SIZE;
    }
    return true;
}

/* All relaxed: the intent publishes a holder's text, and a waiter's is only shown. */

void gn_value_write(const struct segment *segment, uint32_t index, const char *text)
{
    struct card *card = gn_view_card(&segment->view, index);
    size_t length = strlen(text);
    uint64_t words[ON_CARD / 8] = {0};

    memcpy(words, text, length < ON_CARD ? length : ON_CARD);
    if (length > TEXT_MAX || !transfer(segment, index, text, NULL, length)) {
        length = ON_CARD;
        memcpy((char *)words + ON_CARD - strlen(CUT_MARK), CUT_MARK, sizeof(CUT_MARK) - 1);
    }
    for (size_t i = 0; i < ON_CARD / 8; i++)
        shared_poke(&card->text[i], words[i]);
    shared_poke(&card->text_length, (uint32_t)length);
}

char *gn_value_text(const struct segment *segment, uint32_t index)
{
    const struct card *card = gn_view_card(&segment->view, index);
    size_t length = shared_peek(&card->text_length) % (TEXT_MAX + 1);
    char *text = calloc(ON_CARD + length + 1, 1);

    if (text == NULL)
        return NULL;
    for (size_t i = 0; i < ON_CARD / 8; i++) {
        uint64_t word = shared_peek(&card->text[i]);

        memcpy(text + 8 * i, &word, sizeof(word));
    }
    transfer(segment, index, NULL, text, length);
    return text;
}

bool gn_value_known(const struct view *view, uint32_t index)
{
    const struct record *record = gn_view_record(view, index);

    return (gn_intent_read(record, shared_load(&record->place)) & INTENT_SURE) != 0;
}

char *gn_value_among(const struct segment *segment, uint32_t index, const struct items *values)
{
    uint32_t s = place_splitter(shared_load(&gn_view_record(&segment->view, index)->place));
    char name[16];

    if (gn_value_known(&segment->view, index))
        return gn_value_text(segment, index);
    snprintf(name, sizeof(name), "%" PRIu32, segment->block.first + s);
    return strdup(s < values->count ? values->text[s] : name);
}
