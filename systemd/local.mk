# Every path follows the prefix; override one with, say, `make install systemunitdir=DIR`.
systemunitdir = $(prefix)/lib/systemd/system
userunitdir = $(prefix)/lib/systemd/user
sysusersdir = $(prefix)/lib/sysusers.d
exampledir = $(docdir)/examples

units = systemd/system/getnamed.service systemd/user/getnamed.service \
	systemd/getname-worker@.service
EXTRA_DIST += $(units:=.in) systemd/getname.conf systemd/getnamed.conf
CLEANFILES += $(units)

$(units): Makefile $(units:=.in)
	$(AM_V_GEN)$(substitute) $(srcdir)/$@.in >$@

# The sample configuration is only an example, so that no install overwrites a real one.
example_DATA = systemd/getnamed.conf

if SYSTEMD
systemunit_DATA = systemd/system/getnamed.service
userunit_DATA = systemd/user/getnamed.service
sysusers_DATA = systemd/getname.conf
example_DATA += systemd/getname-worker@.service
endif
