client_getname_SOURCES += \
	client/caller/ancestor.c client/caller/ancestor.h \
	client/caller/channel.c client/caller/channel.h \
	client/caller/inherit.c client/caller/inherit.h \
	client/caller/launch.c client/caller/launch.h \
	client/caller/owner.c client/caller/owner.h \
	client/caller/pipeline.c client/caller/pipeline.h \
	client/caller/supervise.c client/caller/supervise.h
