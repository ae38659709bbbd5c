# The programs and the tests link the internal library, which is never installed.
noinst_LTLIBRARIES += lib/libinternal.la lib/libtext.la
lib_libinternal_la_CFLAGS = $(AM_CFLAGS) -fvisibility=hidden
lib_libinternal_la_SOURCES = \
	lib/bind.c \
	lib/error.c \
	lib/getname.c \
	lib/handle.h \
	lib/join.c lib/join.h \
	lib/list.c \
	lib/listing.c lib/listing.h \
	lib/open.c \
	lib/order.c lib/order.h \
	lib/remove.c lib/remove.h \
	lib/request.c lib/request.h \
	lib/roster.c lib/roster.h \
	lib/spares.c lib/spares.h \
	lib/take.c \
	lib/unbind.c lib/unbind.h \
	lib/value.c lib/value.h \
	lib/wording.c lib/wording.h
include lib/os/local.mk
include lib/network/local.mk
include lib/pool/local.mk
include lib/protocol/local.mk
lib_libtext_la_SOURCES = lib/os/text.c lib/os/text.h

lib_LTLIBRARIES = lib/libgetname.la
lib_libgetname_la_SOURCES =
lib_libgetname_la_LIBADD = lib/libinternal.la
lib_libgetname_la_LDFLAGS = -version-info 2:0:1 -no-undefined \
	-Wl,--version-script=$(top_srcdir)/lib/libgetname.sym
EXTRA_lib_libgetname_la_DEPENDENCIES = lib/libgetname.sym

include_HEADERS = lib/getname.h
pkgconfig_DATA = lib/libgetname.pc
EXTRA_DIST += lib/libgetname.sym
