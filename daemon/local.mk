if DAEMON
# Apart from the rest, so that the tests can link it.
noinst_LTLIBRARIES += daemon/libconfig.la
daemon_libconfig_la_CFLAGS = $(AM_CFLAGS) $(DAEMON_CFLAGS)
daemon_libconfig_la_LIBADD = lib/libtext.la
daemon_libconfig_la_SOURCES = \
	daemon/config.c daemon/config.h \
	daemon/log.c daemon/log.h \
	daemon/setting.c daemon/setting.h \
	daemon/textfile.c daemon/textfile.h

# In bindir, because users run it too.
bin_PROGRAMS += daemon/getnamed
daemon_getnamed_CFLAGS = $(AM_CFLAGS) $(DAEMON_CFLAGS) $(SYSTEMD_CFLAGS)
if CLUSTER
daemon_getnamed_CFLAGS += -DHAVE_CLUSTER
endif
daemon_getnamed_LDADD = daemon/libconfig.la daemon/cluster/libstate.la lib/libinternal.la \
	$(DAEMON_LIBS) $(SYSTEMD_LIBS)
daemon_getnamed_SOURCES = \
	daemon/entry.c daemon/entry.h \
	daemon/fault.c daemon/fault.h \
	daemon/followers.c daemon/followers.h \
	daemon/main.c \
	daemon/monitor.c daemon/monitor.h \
	daemon/notify.c daemon/notify.h \
	daemon/registry.c daemon/registry.h \
	daemon/reload.c daemon/reload.h \
	daemon/service.c daemon/service.h \
	daemon/warrant.c daemon/warrant.h \
	daemon/watch.c daemon/watch.h
endif
