if DAEMON
# getnamed reads the claims, even in a build that cannot make any.
noinst_LTLIBRARIES += daemon/cluster/libstate.la
daemon_cluster_libstate_la_SOURCES = daemon/cluster/state.c daemon/cluster/state.h
endif
