if DAEMON
# getnamed reads the claims, even in a build that cannot make any.
noinst_LTLIBRARIES += daemon/cluster/libstate.la
daemon_cluster_libstate_la_SOURCES = daemon/cluster/state.c daemon/cluster/state.h
endif

if CLUSTER
bin_PROGRAMS += daemon/cluster/getname-cluster
daemon_cluster_getname_cluster_CPPFLAGS = $(AM_CPPFLAGS) -I$(top_srcdir)/daemon
daemon_cluster_getname_cluster_CFLAGS = $(AM_CFLAGS) $(CLUSTER_CFLAGS)
daemon_cluster_getname_cluster_LDADD = daemon/cluster/libstate.la daemon/libconfig.la \
	lib/libinternal.la $(CLUSTER_LIBS)
daemon_cluster_getname_cluster_SOURCES = \
	daemon/cluster/arguments.c daemon/cluster/arguments.h \
	daemon/cluster/base64.c daemon/cluster/base64.h \
	daemon/cluster/etcd.c daemon/cluster/etcd.h \
	daemon/cluster/ledger.c daemon/cluster/ledger.h \
	daemon/cluster/main.c \
	daemon/cluster/member.c daemon/cluster/member.h \
	daemon/cluster/outlet.c daemon/cluster/outlet.h \
	daemon/cluster/report.c daemon/cluster/report.h \
	daemon/cluster/roster.c daemon/cluster/roster.h
endif
