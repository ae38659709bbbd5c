cluster_long_tests = tests/cluster/faults_test.py tests/cluster/servers_test.py \
	tests/cluster/reap_test.py tests/cluster/remedies_test.py tests/cluster/upgrade_test.py
EXTRA_DIST += tests/cluster/etcd.py tests/cluster/fleet.py tests/cluster/quick_test.py \
	$(cluster_long_tests)

if CLUSTER
if TESTS
TESTS += tests/cluster/quick_test.py
endif

check-cluster:
	$(MAKE) check TESTS='tests/cluster/quick_test.py $(cluster_long_tests)'

# Leaves out what `make check` has run.
check-cluster-long:
	$(MAKE) check TESTS='$(cluster_long_tests)'
else
check-cluster check-cluster-long:
	@echo 'skipped: this build has no getname-cluster'
endif

.PHONY: check-cluster check-cluster-long
