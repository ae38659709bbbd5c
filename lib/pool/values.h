/*
 * Pool values: the list of values that the configuration gives a pool.
 *
 * The segment has room for two editions of the list. Only the daemon writes. It fills the
 * edition that is not in use, and then stores its number in the header. So a writer that
 * dies halfway spoils nothing, and a reader that finds the same number before and after
 * reading has read a complete edition.
 */
#ifndef GETNAME_POOL_VALUES_H
#define GETNAME_POOL_VALUES_H

#include "pool/segment.h"
#include "pool/settings.h"

static inline bool gn_pool_values_present(const struct view *view)
{
    return shared_load(&view->header->pool_values) % 2 != 0;
}

/* Returns 1, or 0 if the pool has no values, or -EUCLEAN. */
int gn_pool_values_read(const struct segment *segment, struct pool_values *pool_values);
/* Replaces the pool values. NULL removes them. */
int gn_pool_values_write(const struct segment *segment, const struct pool_values *pool_values);
/* Writes the first edition into a new segment, which nobody has mapped yet. */
int gn_pool_values_create(int fd, uint32_t capacity, const struct pool_values *pool_values);

#endif
