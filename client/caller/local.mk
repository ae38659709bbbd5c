client_getname_SOURCES += \
	client/caller/ancestor.c client/caller/ancestor.h \
	client/caller/owner.c client/caller/owner.h \
	client/caller/supervise.c client/caller/supervise.h
