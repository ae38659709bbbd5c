/* What a participant says about itself, for those who list the pool. */
#ifndef GETNAME_CARD_H
#define GETNAME_CARD_H

#include "network/view.h"

/* Keeps what fits of `text`, cut between UTF-8 characters. */
void gn_card_set_label(struct card *card, const char *text);
void gn_card_get_label(const struct card *card, char text[LABEL_SIZE]);
/* Fills in a new tenant's user, label and age. */
void gn_card_fill(const struct view *view, const struct tenant *me, const char *label);
/* Starts the age that listings show. */
void gn_card_touch(const struct view *view, const struct tenant *me);

#endif
