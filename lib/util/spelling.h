/*
 * Recognises a list that is spelled as in some other language, and words the advice. This is the
 * second half of gn_items_parse_typed(), and has no other caller.
 */
#ifndef GETNAME_UTIL_SPELLING_H
#define GETNAME_UTIL_SPELLING_H

#include <stdint.h>

#define DIGITS "0123456789"

enum { SPELLING_DOUBTFUL = 1, SPELLING_MESSAGE_SIZE = 256 };

/* Writes "'TYPED' ADVICE" and the example. Long text is cut short, so that the advice fits. */
void gn_spelling_explain(char message[SPELLING_MESSAGE_SIZE], const char *typed, const char *advice,
                         const char *example);
/* Examines a list and its items. Returns 0, or with a message SPELLING_DOUBTFUL or -EINVAL. */
int gn_spelling_examine(char message[SPELLING_MESSAGE_SIZE], const char *list, char *const *items,
                        uint32_t count);

#endif
