cluster_services = \
	systemd/cluster/getname-cluster.service \
	systemd/cluster/getname-cluster-leave.service \
	systemd/cluster/getname-cluster-renew.service
cluster_sources = $(cluster_services:=.in) systemd/cluster/common.in
EXTRA_DIST += $(cluster_sources) systemd/cluster/getname-cluster.timer
CLEANFILES += $(cluster_services)

# Each ends in its [Service] section, to which common.in adds the account and the sandbox.
$(cluster_services): Makefile $(cluster_sources)
	$(AM_V_GEN)$(substitute) $(srcdir)/$@.in $(srcdir)/systemd/cluster/common.in >$@

if SYSTEMD
if CLUSTER
systemunit_DATA += $(cluster_services) systemd/cluster/getname-cluster.timer
endif
endif
