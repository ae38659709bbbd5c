# `make` leaves the Python package alone: pip builds it, from setup.py.
python_sources = \
	client/python/pyproject.toml \
	client/python/setup.py \
	client/python/MANIFEST.in \
	client/python/src/common.h \
	client/python/src/core.c client/python/src/core.sym \
	client/python/src/handle.c client/python/src/handle.h \
	client/python/src/slot.c client/python/src/slot.h \
	client/python/src/getname/__init__.py \
	client/python/src/getname/_async.py \
	client/python/src/getname/_attempt.py \
	client/python/src/getname/_blocking.py \
	client/python/src/getname/_core.pyi \
	client/python/src/getname/_gpu.py \
	client/python/src/getname/_listing.py \
	client/python/src/getname/_pool.py \
	client/python/src/getname/_request.py \
	client/python/src/getname/_runtime.py \
	client/python/src/getname/_slot.py \
	client/python/src/getname/_tasks.py \
	client/python/src/getname/gunicorn.py \
	client/python/src/getname/py.typed \
	client/python/src/getname/pytest_plugin.py

EXTRA_DIST += $(python_sources) docs/python.md client/python/bench.py \
	client/python/tests/acquire_test.py \
	client/python/tests/async_test.py \
	client/python/tests/build.sh \
	client/python/tests/common.py \
	client/python/tests/gunicorn_test.py \
	client/python/tests/install.sh \
	client/python/tests/install_test.py \
	client/python/tests/manual_test.py \
	client/python/tests/nvidia_test.py \
	client/python/tests/plugin_test.py \
	client/python/tests/process_test.py \
	client/python/tests/quick_test.py \
	client/python/tests/run.sh \
	client/python/tests/runtimes_test.py

# Installs it in client/python/built/site, for the tests and the benchmark.
python-package:
	$(AM_V_GEN)$(test_environment) $(top_srcdir)/client/python/tests/build.sh

mostlyclean-local:
	rm -rf client/python/built

.PHONY: python-package
