# `make` leaves the Node package alone: npm builds it, with build.js.
EXTRA_DIST += \
	client/node/bench.js \
	client/node/bin/getname \
	client/node/build.js \
	client/node/eslint.config.js \
	client/node/index.d.ts \
	client/node/package.json \
	client/node/src \
	client/node/tests \
	client/node/tools/package.json client/node/tools/package-lock.json \
	client/node/tools/.npmrc \
	client/node/tsconfig.json

# Installs it in client/node/built/node_modules, for the tests and the benchmark.
node-package:
	$(AM_V_GEN)$(test_environment) $(top_srcdir)/client/node/tests/build.sh

mostlyclean-local: mostlyclean-node
mostlyclean-node:
	rm -rf client/node/built

.PHONY: node-package mostlyclean-node
