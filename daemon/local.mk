if DAEMON
daemon_cppflags = $(AM_CPPFLAGS) -I$(top_srcdir)/daemon
include daemon/common/local.mk

# In bindir, because users run it too.
bin_PROGRAMS += daemon/getnamed
daemon_getnamed_CPPFLAGS = $(daemon_cppflags)
daemon_getnamed_CFLAGS = $(AM_CFLAGS) $(DAEMON_CFLAGS) $(SYSTEMD_CFLAGS)
if CLUSTER
daemon_getnamed_CFLAGS += -DHAVE_CLUSTER
endif
daemon_getnamed_LDADD = daemon/common/libcommon.la lib/libinternal.la $(DAEMON_LIBS) $(SYSTEMD_LIBS)
daemon_getnamed_SOURCES = \
	daemon/entry.c daemon/entry.h \
	daemon/fault.c daemon/fault.h \
	daemon/followers.c daemon/followers.h \
	daemon/main.c \
	daemon/monitor.c daemon/monitor.h \
	daemon/notify.c daemon/notify.h \
	daemon/policy.c daemon/policy.h \
	daemon/registry.c daemon/registry.h \
	daemon/reload.c daemon/reload.h \
	daemon/service.c daemon/service.h \
	daemon/watch.c daemon/watch.h
endif
