#include "pool/text.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "pool/overflow.h"
#include "shm/flags.h"

#define CUT_MARK "..."

enum {
    IN_INFO = sizeof(((struct record_info *)NULL)->text),
    TEXT_MAX = 1 << 17, /* the longest argument that Linux passes to a program */
};

int gn_pool_values_parse(const struct segment *segment, struct pool_values *pool_values,
                         struct items *values)
{
    int found = gn_pool_values_read(segment, pool_values);

    if (found <= 0)
        return found;

    int error = gn_items_parse(values, pool_values->values);

    return error == -EINVAL ? -EUCLEAN : error;
}

/* All relaxed: FLAG_UNIQUE publishes a holder's text, and a waiter's is only shown. */

void gn_text_write(const struct segment *segment, uint32_t index, const char *text)
{
    struct record_info *info = gn_view_info(&segment->view, index);
    size_t length = strlen(text);
    uint64_t words[IN_INFO / 8] = {0};

    memcpy(words, text, length < IN_INFO ? length : IN_INFO);
    if (length > TEXT_MAX ||
        (length > IN_INFO &&
         gn_overflow_write(segment, index, 0, text + IN_INFO, length - IN_INFO) < 0)) {
        length = IN_INFO;
        memcpy((char *)words + IN_INFO - strlen(CUT_MARK), CUT_MARK, sizeof(CUT_MARK) - 1);
    }
    for (size_t i = 0; i < IN_INFO / 8; i++)
        shared_poke(&info->text[i], words[i]);
    shared_poke(&info->text_length, (uint32_t)length);
}

char *gn_text_read(const struct segment *segment, uint32_t index)
{
    const struct record_info *info = gn_view_info(&segment->view, index);
    size_t length = shared_peek(&info->text_length) % (TEXT_MAX + 1);
    char *text = calloc(IN_INFO + length + 1, 1);

    if (text == NULL)
        return NULL;
    for (size_t i = 0; i < IN_INFO / 8; i++) {
        uint64_t word = shared_peek(&info->text[i]);

        memcpy(text + 8 * i, &word, sizeof(word));
    }
    if (length > IN_INFO)
        gn_overflow_read(segment, index, 0, text + IN_INFO, length - IN_INFO);
    return text;
}

static bool has_value(const struct view *view, uint32_t index)
{
    const struct record *record = gn_view_record(view, index);

    return (gn_flags_read(record, shared_load(&record->state)) & FLAG_UNIQUE) != 0;
}

char *gn_text_value(const struct segment *segment, uint32_t index, const struct items *values)
{
    uint32_t splitter = state_splitter(shared_load(&gn_view_record(&segment->view, index)->state));
    char name[16];

    if (has_value(&segment->view, index))
        return gn_text_read(segment, index);
    snprintf(name, sizeof(name), "%" PRIu32, segment->block.first + splitter);
    return strdup(splitter < values->count ? values->text[splitter] : name);
}
