# The programs and the tests link the internal library, which is never installed.
noinst_LTLIBRARIES += lib/libinternal.la lib/libtext.la
lib_libinternal_la_CFLAGS = $(AM_CFLAGS) -fvisibility=hidden
lib_libinternal_la_SOURCES = \
	lib/address.c lib/address.h \
	lib/binding.c lib/binding.h \
	lib/capped.c lib/capped.h \
	lib/card.c lib/card.h \
	lib/create.c lib/create.h \
	lib/doorbell.c lib/doorbell.h \
	lib/error.c \
	lib/file.c lib/file.h \
	lib/format.c lib/format.h \
	lib/getname.c \
	lib/guard.c lib/guard.h \
	lib/handle.h \
	lib/layout.h \
	lib/lease.c lib/lease.h \
	lib/listing.c lib/listing.h \
	lib/network.c lib/network.h \
	lib/open.c \
	lib/participant.c lib/participant.h \
	lib/pool.c lib/pool.h \
	lib/probe.c lib/probe.h \
	lib/process.c lib/process.h \
	lib/procfs.c lib/procfs.h \
	lib/queue.c lib/queue.h \
	lib/remove.c lib/remove.h \
	lib/segment.c lib/segment.h \
	lib/self.c lib/self.h \
	lib/shared.h \
	lib/splitter.c lib/splitter.h \
	lib/sweep.c lib/sweep.h \
	lib/trust.c lib/trust.h \
	lib/unbind.c lib/unbind.h \
	lib/view.h \
	lib/wait.c lib/wait.h \
	lib/wiring.c lib/wiring.h
lib_libtext_la_SOURCES = lib/text.c lib/text.h

lib_LTLIBRARIES = lib/libgetname.la
lib_libgetname_la_SOURCES =
lib_libgetname_la_LIBADD = lib/libinternal.la
lib_libgetname_la_LDFLAGS = -version-info 1:0:0 -no-undefined \
	-Wl,--version-script=$(top_srcdir)/lib/libgetname.sym
EXTRA_lib_libgetname_la_DEPENDENCIES = lib/libgetname.sym

include_HEADERS = lib/getname.h
pkgconfig_DATA = lib/libgetname.pc
EXTRA_DIST += lib/libgetname.sym
