# What getnamed and getname-cluster share. getnamed reads claims even if no program can make any.
noinst_LTLIBRARIES += daemon/common/libcommon.la
daemon_common_libcommon_la_CPPFLAGS = $(daemon_cppflags)
daemon_common_libcommon_la_LIBADD = lib/libtext.la
daemon_common_libcommon_la_SOURCES = \
	daemon/common/claim.c daemon/common/claim.h \
	daemon/common/config.c daemon/common/config.h \
	daemon/common/host.c daemon/common/host.h \
	daemon/common/log.c daemon/common/log.h \
	daemon/common/program.c daemon/common/program.h \
	daemon/common/setting.c daemon/common/setting.h \
	daemon/common/textfile.c daemon/common/textfile.h
