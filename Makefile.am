# One Makefile for the whole tree; each directory brings its own part.

ACLOCAL_AMFLAGS = -I build-aux/m4

AM_CPPFLAGS = -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -DSYSCONFDIR='"$(sysconfdir)"' \
	-DLOCALSTATEDIR='"$(localstatedir)"' -I$(top_srcdir)/lib
AM_CFLAGS = -std=c11 -pthread -Wall -Wextra -Wconversion -Wshadow -Wformat=2 \
	-Wstrict-prototypes -Wmissing-prototypes $(WERROR)

bin_PROGRAMS =
check_PROGRAMS =
EXTRA_PROGRAMS =
noinst_LTLIBRARIES =
CLEANFILES = $(EXTRA_PROGRAMS)
EXTRA_DIST = .clang-format .clang-tidy .ci/run scripts \
	debian/changelog debian/control debian/copyright debian/getname.install \
	debian/getname-cluster.install debian/getname-cluster.postrm debian/getname-cluster.prerm \
	debian/libgetname-dev.install debian/libgetname1.install debian/libgetname1.symbols \
	debian/rules debian/source/format

# Fills in a template's paths at build time, when the prefix is final.
substitute = $(MKDIR_P) $(@D) && $(SED) \
	-e 's|@bindir[@]|$(bindir)|g' -e 's|@sysconfdir[@]|$(sysconfdir)|g' \
	-e 's|@localstatedir[@]|$(localstatedir)|g' -e 's|@libdir[@]|$(libdir)|g' \
	-e 's|@includedir[@]|$(includedir)|g' -e 's|@VERSION[@]|$(VERSION)|g'

include lib/local.mk
include client/local.mk
include daemon/local.mk
include daemon/cluster/local.mk
include systemd/local.mk
include systemd/cluster/local.mk
include docs/local.mk
include tests/local.mk
include tests/bench/local.mk
include tests/cluster/local.mk
include client/python/local.mk
include client/node/local.mk
