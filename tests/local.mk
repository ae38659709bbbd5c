# Everything reports in TAP. `make check TESTS=tests/e2e/queue_test.py` runs one part.
TEST_EXTENSIONS = .sh .py
tap_driver = env AM_TAP_AWK='$(AWK)' $(SHELL) $(top_srcdir)/build-aux/tap-driver.sh
LOG_DRIVER = $(tap_driver)
SH_LOG_DRIVER = $(tap_driver)
PY_LOG_DRIVER = $(tap_driver)
PY_LOG_COMPILER = python3 -B $(top_srcdir)/tests/e2e/tap.py

# The end-to-end tests use a copy that is installed below the build directory.
stage = $(abs_top_builddir)/tests/stage
test_environment = top_srcdir='$(abs_top_srcdir)' top_builddir='$(abs_top_builddir)' \
	stage='$(stage)' bindir='$(bindir)' libdir='$(libdir)' pkgconfigdir='$(pkgconfigdir)'
AM_TESTS_ENVIRONMENT = export $(test_environment);

# Files run side by side, so each keeps to scopes of its own. The longest come first.
program_tests = $(e2e_tests) tests/unit/unit tests/storm.sh
e2e_tests = \
	tests/e2e/releases_test.py \
	tests/e2e/names_test.py \
	tests/e2e/orphans_test.py \
	tests/e2e/jobcontrol_test.py \
	tests/e2e/subshell_test.py \
	tests/e2e/gpu_test.py \
	tests/e2e/gpu_machines_test.py \
	tests/e2e/gpu_memory_test.py \
	tests/e2e/keep_test.py \
	tests/e2e/ports_test.py \
	tests/e2e/check_test.py \
	tests/e2e/run_test.py \
	tests/e2e/print_test.py \
	tests/e2e/inherit_test.py \
	tests/e2e/queue_test.py \
	tests/e2e/turns_test.py \
	tests/e2e/waiting_test.py \
	tests/e2e/share_test.py \
	tests/e2e/isolation_test.py \
	tests/e2e/hosts_test.py \
	tests/e2e/sandboxes_test.py \
	tests/e2e/daemon_test.py \
	tests/e2e/values_test.py \
	tests/e2e/blocks_test.py \
	tests/e2e/request_test.py \
	tests/e2e/views_test.py \
	tests/e2e/terminal_test.py \
	tests/e2e/usage_test.py \
	tests/e2e/compatibility_test.py \
	tests/e2e/device_recipes_test.py \
	tests/e2e/recipes_test.py
# These have larger crowds and storms when GETNAME_TEST_LONG is set.
crowd_tests = tests/unit/unit tests/e2e/names_test.py tests/e2e/queue_test.py \
	tests/e2e/releases_test.py

EXTRA_DIST += $(e2e_tests) tests/e2e/harness.py tests/e2e/gpus.py tests/e2e/nvidia-smi \
	tests/e2e/tap.py tests/e2e/churner.c tests/e2e/scenarios_test.py \
	tests/e2e/postgres.py tests/e2e/tool_recipes_test.py \
	tests/e2e/kernel.c tests/e2e/pool-v1.hex tests/e2e/pool-v2.hex \
	tests/support/build-release.sh tests/tap.sh \
	tests/layers.sh tests/storm.sh tests/model tests/sched tests/fuzz tests/system \
	tests/packages/bare_test.py tests/libgetname.abi .flake8

tests_cppflags = $(AM_CPPFLAGS) -I$(top_srcdir)/tests/support
# Warnings are errors only in the product.
tests_cflags = -std=c11 -pthread -Wall -Wextra

EXTRA_LTLIBRARIES = tests/support/libsupport.la
CLEANFILES += $(EXTRA_LTLIBRARIES)
tests_support_libsupport_la_CFLAGS = $(tests_cflags)
tests_support_libsupport_la_SOURCES = \
	tests/support/crowd.c tests/support/crowd.h \
	tests/support/sandbox.c tests/support/sandbox.h
tests_libraries = tests/support/libsupport.la lib/libinternal.la

if TESTS
TESTS = client/node/tests/run.sh client/python/tests/run.sh tests/e2e/scenarios_test.py \
	tests/sched/run.sh tests/model/run.sh $(program_tests) \
	tests/layers.sh
check_PROGRAMS += tests/unit/unit tests/storm tests/support/holder tests/support/ask
check_DATA = stage

tests_unit_unit_CPPFLAGS = $(tests_cppflags) -I$(top_srcdir)/daemon -I$(top_srcdir)/tests/unit
tests_unit_unit_CFLAGS = $(tests_cflags) $(CHECK_CFLAGS)
tests_unit_unit_LDADD = daemon/common/libcommon.la $(tests_libraries) $(DAEMON_LIBS) $(CHECK_LIBS)
# tests/unit/queue/fixture.c stands in for the clocks and the port test, and pool/deaths.c for threads.
tests_unit_unit_LDFLAGS = -Wl,--wrap=gn_clock_ms,--wrap=gn_realtime_ms,--wrap=gn_port_busy \
	-Wl,--wrap=gn_thread_start
tests_unit_unit_SOURCES = \
	tests/unit/admin/snapshot.c \
	tests/unit/config.c \
	tests/unit/getname.c \
	tests/unit/main.c \
	tests/unit/network/adversary.c tests/unit/network/adversary.h \
	tests/unit/network/network.c \
	tests/unit/network/splitter.c \
	tests/unit/network/wiring.c \
	tests/unit/open.c \
	tests/unit/os/process.c \
	tests/unit/pool/deaths.c \
	tests/unit/pool/segment.c \
	tests/unit/protocol/handle.c \
	tests/unit/protocol/sweep.c \
	tests/unit/protocol/wait.c \
	tests/unit/queue/callers.c tests/unit/queue/callers.h \
	tests/unit/queue/cases.c \
	tests/unit/queue/checks.c \
	tests/unit/queue/compare.c \
	tests/unit/queue/fixture.c tests/unit/queue/fixture.h \
	tests/unit/queue/history.c tests/unit/queue/history.h \
	tests/unit/queue/model.c tests/unit/queue/model.h \
	tests/unit/queue/order.c \
	tests/unit/queue/random.h \
	tests/unit/queue/timed.c \
	tests/unit/shm/layout.c \
	tests/unit/take.c \
	tests/unit/unit.c tests/unit/unit.h \
	tests/unit/util/escape.c \
	tests/unit/util/items.c

tests_storm_CPPFLAGS = $(tests_cppflags)
tests_storm_CFLAGS = $(tests_cflags)
tests_storm_LDADD = $(tests_libraries)

tests_support_holder_CFLAGS = $(tests_cflags)
tests_support_holder_LDADD = lib/libinternal.la
tests_support_ask_CFLAGS = $(tests_cflags)
tests_support_ask_LDADD = lib/libinternal.la
else
check-local:
	@echo 'The tests need Check and the daemon; see README.md.' >&2; exit 1
endif

stage: all
	$(AM_V_GEN)rm -rf '$(stage)' && $(MAKE) -s install DESTDIR='$(stage)' >/dev/null 2>&1

clean-local:
	rm -rf '$(stage)' tests/releases bench

# Leaves out the scheduler and the models, which do not use what this build has compiled.
check-programs:
	$(MAKE) check TESTS='$(program_tests)'

# One at a time: a test that starts a thousand processes would starve another's queue.
check-crowds:
	GETNAME_TEST_LONG=1 $(MAKE) -j1 check TESTS='$(crowd_tests)'

# For a run that also has check-crowds, which covers the same tests at a larger size.
check-without-crowds:
	$(MAKE) check TESTS="$$(printf '%s\n' $(TESTS) | \
		grep -vxF "$$(printf '%s\n' $(crowd_tests))" | xargs)"

# The tests of the command, for another build of it in $GETNAME_TEST_STATIC. They print their results
# and write no logs, so they can run beside `make check`.
check-command:
	@printf '%s\n' $(e2e_tests) | grep -Ev '/(releases|compatibility|names|daemon|recipes)_test' | \
		$(test_environment) xargs -I {} -P 3 sh -c \
		'said=$$($(PY_LOG_COMPILER) $(top_srcdir)/{} 2>&1); status=$$?; echo "$$said"; exit $$status'

searches = check-model-full check-model-long check-sched-full check-sched-long
$(searches):
	@set -- $$(echo $@ | tr - ' '); $(test_environment) $(top_srcdir)/tests/$$2/run.sh $$3

check-storm-long: all tests/storm
	$(test_environment) $(top_srcdir)/tests/storm.sh 100000

FUZZ_SECONDS = 20
check-fuzz:
	$(test_environment) $(top_srcdir)/tests/fuzz/run.sh $(FUZZ_SECONDS)

check-systemd: dist
	$(test_environment) $(top_srcdir)/tests/system/units.sh $(distdir).tar.gz

check-packages: dist
	$(test_environment) $(top_srcdir)/tests/system/packages.sh $(distdir).tar.gz

# The baseline is that of a 64-bit build. Functions may be added, and nothing else may change.
dump_abi = abidw --header-file $(top_srcdir)/lib/getname.h --drop-private-types \
	--exported-interfaces-only --no-architecture --no-corpus-path --no-comp-dir-path \
	--no-show-locs --short-locs --no-elf-needed lib/.libs/libgetname.so

check-abi: lib/libgetname.la
	$(dump_abi) >tests/current.abi
	grep -q '<function-decl' tests/current.abi # or there is no debug information to compare
	abidiff --no-added-syms $(top_srcdir)/tests/libgetname.abi tests/current.abi

update-abi: check-abi
	cp tests/current.abi $(top_srcdir)/tests/libgetname.abi

CLEANFILES += tests/current.abi

.PHONY: stage check-programs check-command check-crowds check-without-crowds $(searches) check-storm-long \
	check-fuzz check-systemd check-packages check-abi update-abi
