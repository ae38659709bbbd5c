#include "pool/card.h"

#include <string.h>
#include <unistd.h>

#include "os/wait.h"

/* All relaxed: a reader may see half of a new label, and nothing depends on it. */

void gn_card_set_label(struct card *card, const char *text)
{
    uint64_t words[LABEL_SIZE / 8] = {0};
    size_t length = strnlen(text, LABEL_SIZE - 1);

    for (int back = 0; back < 3 && length > 0 && (text[length] & 0xc0) == 0x80; back++)
        length--;
    memcpy(words, text, length);
    for (size_t i = 0; i < LABEL_SIZE / 8; i++)
        shared_poke(&card->label[i], words[i]);
}

void gn_card_get_label(const struct card *card, char text[LABEL_SIZE])
{
    uint64_t words[LABEL_SIZE / 8];

    for (size_t i = 0; i < LABEL_SIZE / 8; i++)
        words[i] = shared_peek(&card->label[i]);
    memcpy(text, words, LABEL_SIZE);
    text[LABEL_SIZE - 1] = '\0';
}

void gn_card_touch(const struct view *view, const struct tenant *me)
{
    shared_poke(&gn_view_card(view, me->index)->since, (uint64_t)gn_realtime_ms());
}

void gn_card_fill(const struct view *view, const struct tenant *me, const char *label)
{
    struct card *card = gn_view_card(view, me->index);

    shared_poke(&card->uid, geteuid());
    shared_poke(&card->text_length, 0);
    gn_card_set_label(card, label);
    gn_card_touch(view, me);
}
