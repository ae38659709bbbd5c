pages = \
	docs/man/getname.1 \
	docs/man/getname_acquire.3 \
	docs/man/getname_bind.3 \
	docs/man/getname_cancel_waiters.3 \
	docs/man/getname_list_open.3 \
	docs/man/getname_open.3 \
	docs/man/getname_request_new.3 \
	docs/man/getname_set_label.3 \
	docs/man/getname_strerror.3 \
	docs/man/getname_take.3 \
	docs/man/getnamed.8 \
	docs/man/getnamed.conf.5 \
	docs/man/libgetname.3
cluster_page = docs/man/getname-cluster.8
EXTRA_DIST += $(pages:=.scd) $(cluster_page).scd
CLEANFILES += $(pages) $(cluster_page)

dist_doc_DATA = README.md LICENSE
guidedir = $(docdir)/docs
dist_guide_DATA = \
	docs/cluster.md \
	docs/containers.md \
	docs/design.md docs/network.svg \
	docs/gpus.md \
	docs/guarantees.md \
	docs/install.md \
	docs/node.md \
	docs/parallel-tests.md \
	docs/performance.md docs/costs.svg docs/compactness.svg \
	docs/ports.md \
	docs/python.md \
	docs/session.svg \
	docs/testing.md \
	docs/upgrading.md \
	docs/worker-ids.md

if MANUAL
man_MANS = $(pages)
if CLUSTER
man_MANS += $(cluster_page)
endif

$(pages) $(cluster_page): Makefile $(pages:=.scd) $(cluster_page).scd
	$(AM_V_GEN)$(substitute) $(srcdir)/$@.scd | $(SCDOC) >$@.tmp && mv $@.tmp $@

# A page may describe several functions, which its NAME line lists. Each gets a link.
for_each_alias = for page in $(srcdir)/docs/man/getname_*.3.scd; do \
	target=$$(basename "$$page" .scd); \
	for alias in $$($(SED) -n '5s/ - .*//; 5s/^[^,]*//; 5s/,//gp' "$$page"); do

install-data-hook:
	$(for_each_alias) ln -sf "$$target" "$(DESTDIR)$(man3dir)/$$alias.3" || exit; done; done

uninstall-hook:
	$(for_each_alias) rm -f "$(DESTDIR)$(man3dir)/$$alias.3"; done; done
endif
