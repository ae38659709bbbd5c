/* Record info: what a record's owner says about itself, for those who list the pool. */
#ifndef GETNAME_POOL_INFO_H
#define GETNAME_POOL_INFO_H

#include "shm/view.h"

/* Keeps what fits of `text`, cut between UTF-8 characters. */
void gn_info_cut_label(char label[LABEL_SIZE], const char *text);
/* Here and in gn_info_fill(), `label` must come from gn_info_cut_label(). */
void gn_info_set_label(struct record_info *info, const char label[LABEL_SIZE]);
void gn_info_get_label(const struct record_info *info, char text[LABEL_SIZE]);
/* Fills in the user, label and time of a record that has just been taken. */
void gn_info_fill(const struct view *view, const struct record_ref *me,
                  const char label[LABEL_SIZE]);
/* Sets the time from which listings count the age to now. */
void gn_info_touch(const struct view *view, const struct record_ref *me);

#endif
