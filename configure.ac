AC_PREREQ([2.69])
AC_INIT([getname], [1.3.0])
AC_CONFIG_SRCDIR([lib/getname.h])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIRS([build-aux/m4])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects tar-ustar -Wall -Werror])
AM_SILENT_RULES([yes])

AC_CANONICAL_HOST
AS_CASE([$host_os], [linux*], [], [AC_MSG_ERROR([getname needs Linux])])

AC_PROG_CC
AC_PROG_SED
AM_PROG_AR
LT_INIT
PKG_PROG_PKG_CONFIG
PKG_INSTALLDIR

AC_ARG_ENABLE([werror],
  [AS_HELP_STRING([--enable-werror], [make compiler warnings errors])])
AS_IF([test "x$enable_werror" = xyes], [WERROR=-Werror])
AC_SUBST([WERROR])

AC_ARG_ENABLE([assertions],
  [AS_HELP_STRING([--enable-assertions], [stop at once when an invariant is broken; for tests])])
AS_IF([test "x$enable_assertions" = xyes], [AC_DEFINE([GETNAME_ASSERTIONS])])

dnl Libtool takes -static to mean only its own libraries, and would link libc dynamically.
AC_ARG_ENABLE([static-command],
  [AS_HELP_STRING([--enable-static-command],
    [link getname statically, which is quickest with CC=musl-gcc; LDFLAGS=-static implies it])],
  [], [AS_CASE([" $CC $CFLAGS $LDFLAGS "], [*" -static "*], [enable_static_command=yes])])
AS_IF([test "x$enable_static_command" = xyes], [
  AC_MSG_CHECKING([whether a program can be linked statically])
  usual_ldflags=$LDFLAGS
  LDFLAGS="$LDFLAGS -static -pthread"
  AC_LINK_IFELSE([AC_LANG_PROGRAM()], [AC_MSG_RESULT([yes])],
    [AC_MSG_ERROR([--enable-static-command needs a static libc; install one, or use CC=musl-gcc])])
  LDFLAGS=$usual_ldflags
  AC_DEFINE([GETNAME_STATIC_COMMAND])
])
AM_CONDITIONAL([STATIC_COMMAND], [test "x$enable_static_command" = xyes])

AC_ARG_ENABLE([daemon],
  [AS_HELP_STRING([--disable-daemon], [leave out getnamed; the rest needs libc alone])])
AC_ARG_WITH([systemd],
  [AS_HELP_STRING([--without-systemd], [leave out the units, and do not link libsystemd])])
AC_ARG_WITH([cluster],
  [AS_HELP_STRING([--without-cluster], [leave out getname-cluster, which needs libcurl and jansson])])
AS_IF([test "x$enable_daemon" = xno], [with_systemd=no with_cluster=no], [
  PKG_CHECK_MODULES([DAEMON], [libuv >= 1.40], [],
    [AC_MSG_ERROR([getnamed needs libuv; install it, or use --disable-daemon])])
])
AS_IF([test "x$with_systemd" != xno], [
  PKG_CHECK_MODULES([SYSTEMD], [libsystemd], [AC_DEFINE([HAVE_SYSTEMD])],
    [AC_MSG_ERROR([libsystemd was not found; install it, or use --without-systemd])])
])
AS_IF([test "x$with_cluster" != xno], [
  PKG_CHECK_MODULES([CLUSTER], [libcurl >= 7.68 jansson >= 2.12], [],
    [AC_MSG_ERROR([getname-cluster needs libcurl and jansson; install them, or use --without-cluster])])
])
AM_CONDITIONAL([CLUSTER], [test "x$with_cluster" != xno])
AM_CONDITIONAL([DAEMON], [test "x$enable_daemon" != xno])
AM_CONDITIONAL([SYSTEMD], [test "x$with_systemd" != xno])

AC_PATH_PROG([SCDOC], [scdoc])
AS_IF([test -z "$SCDOC"], [AC_MSG_WARN([scdoc was not found: no manual pages])])
AM_CONDITIONAL([MANUAL], [test -n "$SCDOC"])

PKG_CHECK_MODULES([CHECK], [check >= 0.13], [have_check=yes],
  [AC_MSG_NOTICE([Check was not found: `make check' will refuse to run])])
AM_CONDITIONAL([TESTS], [test "x$have_check" = xyes && test "x$enable_daemon" != xno])
AC_REQUIRE_AUX_FILE([tap-driver.sh])

AC_CONFIG_FILES([Makefile lib/libgetname.pc])
AC_OUTPUT
