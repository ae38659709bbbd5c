client_getname_SOURCES += \
	client/owner/ancestor.c client/owner/ancestor.h \
	client/owner/channel.c client/owner/channel.h \
	client/owner/owner.c client/owner/owner.h \
	client/owner/pipeline.c client/owner/pipeline.h \
	client/owner/script.c client/owner/script.h \
	client/owner/subshell.c client/owner/subshell.h \
	client/owner/syntax.c client/owner/syntax.h
