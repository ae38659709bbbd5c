if CLUSTER
bin_PROGRAMS += daemon/cluster/getname-cluster
daemon_cluster_getname_cluster_CPPFLAGS = $(daemon_cppflags)
daemon_cluster_getname_cluster_CFLAGS = $(AM_CFLAGS) $(CLUSTER_CFLAGS)
daemon_cluster_getname_cluster_LDADD = daemon/common/libcommon.la lib/libinternal.la \
	$(CLUSTER_LIBS)
daemon_cluster_getname_cluster_SOURCES = \
	daemon/cluster/arguments.c daemon/cluster/arguments.h \
	daemon/cluster/base64.c daemon/cluster/base64.h \
	daemon/cluster/claims.c daemon/cluster/claims.h \
	daemon/cluster/etcd.c daemon/cluster/etcd.h \
	daemon/cluster/forget.c daemon/cluster/forget.h \
	daemon/cluster/ledger.c daemon/cluster/ledger.h \
	daemon/cluster/list.c daemon/cluster/list.h \
	daemon/cluster/main.c \
	daemon/cluster/member.c daemon/cluster/member.h \
	daemon/cluster/past.c daemon/cluster/past.h \
	daemon/cluster/report.c daemon/cluster/report.h \
	daemon/cluster/serving.c daemon/cluster/serving.h
endif
