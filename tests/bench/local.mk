EXTRA_PROGRAMS += tests/bench/bench
tests_bench_bench_CPPFLAGS = $(tests_cppflags)
tests_bench_bench_CFLAGS = $(tests_cflags)
tests_bench_bench_LDFLAGS = -no-install
# The shared library comes first, so that the public calls are its own.
tests_bench_bench_LDADD = lib/libgetname.la $(tests_libraries) -lhiredis -ldl
tests_bench_bench_SOURCES = \
	tests/bench/churn.c \
	tests/bench/commands.c \
	tests/bench/compactness.c \
	tests/bench/contender.h \
	tests/bench/daemon.c \
	tests/bench/flock.c \
	tests/bench/main.c \
	tests/bench/measure.c tests/bench/measure.h \
	tests/bench/memory.c \
	tests/bench/redis.c
EXTRA_DIST += tests/bench/run.sh tests/bench/report.py tests/bench/plots.gnuplot
CLEANFILES += bench.tsv costs.svg compactness.svg

bench: all tests/bench/bench
	$(test_environment) $(top_srcdir)/tests/bench/run.sh

.PHONY: bench
