lib_libinternal_la_SOURCES += \
	lib/protocol/capped.c lib/protocol/capped.h \
	lib/protocol/claim.c lib/protocol/claim.h \
	lib/protocol/grant.c lib/protocol/grant.h \
	lib/protocol/intent.h \
	lib/protocol/line.c lib/protocol/line.h \
	lib/protocol/share.c lib/protocol/share.h \
	lib/protocol/want.h \
	lib/protocol/participant.c lib/protocol/participant.h \
	lib/protocol/probe.c lib/protocol/probe.h \
	lib/protocol/queue.c lib/protocol/queue.h \
	lib/protocol/sweep.c lib/protocol/sweep.h
