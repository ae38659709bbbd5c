# The programs and the tests link the internal library, which is never installed.
noinst_LTLIBRARIES += lib/libinternal.la lib/libtext.la
lib_libinternal_la_CFLAGS = $(AM_CFLAGS) -fvisibility=hidden
lib_libinternal_la_SOURCES = \
	lib/acquire.c \
	lib/bind.c \
	lib/enclosing.c lib/enclosing.h \
	lib/error.c \
	lib/extras.c lib/extras.h \
	lib/internal.h \
	lib/join.c lib/join.h \
	lib/list.c \
	lib/open.c \
	lib/ports.c \
	lib/query.c \
	lib/release.c \
	lib/serve.c
include lib/util/local.mk
include lib/os/local.mk
include lib/shm/local.mk
include lib/network/local.mk
include lib/pool/local.mk
include lib/protocol/local.mk
include lib/request/local.mk
include lib/admin/local.mk
lib_libtext_la_SOURCES = \
	lib/util/duration.c lib/util/duration.h \
	lib/util/escape.c lib/util/escape.h

lib_LTLIBRARIES = lib/libgetname.la
lib_libgetname_la_SOURCES =
lib_libgetname_la_LIBADD = lib/libinternal.la
lib_libgetname_la_LDFLAGS = -version-info 4:0:3 -no-undefined \
	-Wl,--version-script=$(top_srcdir)/lib/libgetname.sym
EXTRA_lib_libgetname_la_DEPENDENCIES = lib/libgetname.sym

include_HEADERS = lib/getname.h
pkgconfig_DATA = lib/libgetname.pc
EXTRA_DIST += lib/libgetname.sym

cmakedir = $(libdir)/cmake/getname
cmake_DATA = lib/getname-config.cmake lib/getname-config-version.cmake
EXTRA_DIST += $(cmake_DATA:=.in)
CLEANFILES += $(cmake_DATA)

$(cmake_DATA): Makefile $(cmake_DATA:=.in)
	$(AM_V_GEN)$(substitute) $(srcdir)/$@.in >$@
