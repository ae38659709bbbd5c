client_getname_SOURCES += \
	client/output/account.c client/output/account.h \
	client/output/alias.c client/output/alias.h \
	client/output/entries.c client/output/entries.h \
	client/output/items.c client/output/items.h \
	client/output/kept.c client/output/kept.h \
	client/output/listing.c client/output/listing.h \
	client/output/nearest.c client/output/nearest.h \
	client/output/overview.c client/output/overview.h \
	client/output/report.c client/output/report.h \
	client/output/show.c client/output/show.h \
	client/output/survey.c client/output/survey.h \
	client/output/table.c client/output/table.h \
	client/output/xalloc.c client/output/xalloc.h
