EXTRA_PROGRAMS += tests/bench/bench
tests_bench_bench_CPPFLAGS = $(tests_cppflags)
tests_bench_bench_CFLAGS = $(tests_cflags)
# A run path, which LD_LIBRARY_PATH can override to measure another build of the library.
tests_bench_bench_LDFLAGS = -no-install -Wl,--enable-new-dtags
# The shared library comes first, so that the public calls are its own.
tests_bench_bench_LDADD = lib/libgetname.la $(tests_libraries) -lhiredis -ldl
tests_bench_bench_SOURCES = \
	tests/bench/busy.c \
	tests/bench/churn.c \
	tests/bench/commands.c \
	tests/bench/compactness.c \
	tests/bench/contender.c tests/bench/contender.h \
	tests/bench/crowded.c \
	tests/bench/daemon.c \
	tests/bench/flock.c \
	tests/bench/gate.c tests/bench/gate.h \
	tests/bench/joining.c \
	tests/bench/killed.c \
	tests/bench/main.c \
	tests/bench/measure.c tests/bench/measure.h \
	tests/bench/memory.c \
	tests/bench/names.c \
	tests/bench/parts.h \
	tests/bench/redis.c
EXTRA_DIST += tests/bench/run.sh tests/bench/report.py tests/bench/plots.gnuplot

# run.sh explains PARTS, SHRINK and STATIC.
bench: all tests/bench/bench
	@$(test_environment) SHRINK='$(SHRINK)' STATIC='$(STATIC)' \
		$(top_srcdir)/tests/bench/run.sh $(PARTS)

# Puts the latest figures of every part into the documentation.
bench-docs:
	python3 $(top_srcdir)/tests/bench/report.py bench/*.tsv \
		--into $(top_srcdir)/docs/performance.md $(top_srcdir)/README.md
	cd $(top_srcdir)/docs && gnuplot -e "results = '$(abs_top_builddir)/bench'" \
		$(abs_top_srcdir)/tests/bench/plots.gnuplot

.PHONY: bench bench-docs
