/* What the Check suites share. Each file tests the one of its name in lib/ or daemon/. */
#ifndef GETNAME_TESTS_UNIT_H
#define GETNAME_TESTS_UNIT_H

#include <check.h>

#include "internal.h"
#include "sandbox.h"

/* Check cannot skip, so the runner takes a failure with such a message as a skip. */
#define SKIP_PREFIX "skipped: "
#define skip(why) ck_abort_msg(SKIP_PREFIX why)

/* Opens the default pool, which must work. */
struct getname *unit_open(unsigned flags);
/* Opens it and takes a name, which must be this one. */
struct getname *unit_hold(int name);
/* Creates the default pool, with the default mode and group. */
void unit_create(struct pool_settings settings);
/* A child that holds the given name until it is killed. */
pid_t unit_holder(int name);
/* A child that sleeps until it is killed. */
pid_t unit_sleeper(void);
/* Waits for a child to exit, and returns its status, or 128 + the signal. */
int unit_reap(pid_t pid);
/* The bytes of memory behind the default pool. */
long long unit_pool_memory(void);

void add_config_tests(TCase *tests);
void add_deaths_tests(TCase *tests);
void add_escape_tests(TCase *tests);
void add_getname_tests(TCase *tests);
void add_handle_tests(TCase *tests);
void add_items_tests(TCase *tests);
void add_layout_tests(TCase *tests);
void add_network_tests(TCase *tests);
void add_open_tests(TCase *tests);
void add_process_tests(TCase *tests);
void add_queue_tests(TCase *tests);
void add_queue_check_tests(TCase *tests);
void add_queue_model_tests(TCase *tests);
void add_queue_order_tests(TCase *tests);
void add_queue_timed_tests(TCase *tests);
void add_segment_tests(TCase *tests);
void add_snapshot_tests(TCase *tests);
void add_splitter_tests(TCase *tests);
void add_sweep_tests(TCase *tests);
void add_take_tests(TCase *tests);
void add_wait_tests(TCase *tests);
void add_wiring_tests(TCase *tests);

#endif
