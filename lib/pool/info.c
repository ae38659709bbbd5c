#include "pool/info.h"

#include <string.h>
#include <unistd.h>

#include "os/wait.h"
#include "util/escape.h"

/* All relaxed: a reader may see half of a new label, and nothing depends on it. */

void gn_info_cut_label(char label[LABEL_SIZE], const char *text)
{
    size_t length = strnlen(text, LABEL_SIZE - 1);

    for (int back = 0; back < 3 && length > 0 && gn_utf8_continues(text[length]); back++)
        length--;
    memset(label, 0, LABEL_SIZE);
    memcpy(label, text, length);
}

void gn_info_set_label(struct record_info *info, const char label[LABEL_SIZE])
{
    uint64_t words[LABEL_SIZE / 8];

    memcpy(words, label, LABEL_SIZE);
    for (size_t i = 0; i < LABEL_SIZE / 8; i++)
        shared_poke(&info->label[i], words[i]);
}

void gn_info_get_label(const struct record_info *info, char text[LABEL_SIZE])
{
    uint64_t words[LABEL_SIZE / 8];

    for (size_t i = 0; i < LABEL_SIZE / 8; i++)
        words[i] = shared_peek(&info->label[i]);
    memcpy(text, words, LABEL_SIZE);
    text[LABEL_SIZE - 1] = '\0';
}

void gn_info_touch(const struct view *view, const struct record_ref *me)
{
    shared_poke(&gn_view_info(view, me->index)->since, (uint64_t)gn_realtime_ms());
}

void gn_info_fill(const struct view *view, const struct record_ref *me,
                  const char label[LABEL_SIZE])
{
    struct record_info *info = gn_view_info(view, me->index);

    shared_poke(&info->uid, geteuid());
    shared_poke(&info->text_length, 0);
    gn_info_set_label(info, label);
    gn_info_touch(view, me);
}
