/* The check that --gpu implies: whether anybody outside the pool is using a GPU. */
#ifndef GETNAME_CLIENT_GPU_CHECK_H
#define GETNAME_CLIENT_GPU_CHECK_H

#include "options/options.h"

/* Returns NULL if there is nothing to check. */
const struct implied_check *gpu_check_for(const struct gpu_options *options);

#endif
