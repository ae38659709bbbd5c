lib_libinternal_la_SOURCES += \
	lib/protocol/capped.c lib/protocol/capped.h \
	lib/protocol/participant.c lib/protocol/participant.h \
	lib/protocol/probe.c lib/protocol/probe.h \
	lib/protocol/queue.c lib/protocol/queue.h \
	lib/protocol/sweep.c lib/protocol/sweep.h
