/*
 * The check that --gpu implies: whether anybody outside the pool is using a GPU, or whether it has
 * the memory that the options ask for.
 */
#ifndef GETNAME_CLIENT_GPU_CHECK_H
#define GETNAME_CLIENT_GPU_CHECK_H

#include "options/options.h"

/* Sets options->implied_check. The check keeps the options, and may rewrite their request. */
void gpu_check_attach(struct options *attached);

#endif
