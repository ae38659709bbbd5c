lib_libinternal_la_SOURCES += \
	lib/protocol/check.c lib/protocol/check.h \
	lib/protocol/choose.c lib/protocol/choose.h \
	lib/protocol/handle.c lib/protocol/handle.h \
	lib/protocol/iterator.c lib/protocol/iterator.h \
	lib/protocol/nested.c lib/protocol/nested.h \
	lib/protocol/order.c lib/protocol/order.h \
	lib/protocol/probe.c lib/protocol/probe.h \
	lib/protocol/queue.c lib/protocol/queue.h \
	lib/protocol/recheck.c lib/protocol/recheck.h \
	lib/protocol/scan.c lib/protocol/scan.h \
	lib/protocol/summary.c lib/protocol/summary.h \
	lib/protocol/sweep.c lib/protocol/sweep.h \
	lib/protocol/take.c lib/protocol/take.h \
	lib/protocol/unique.c lib/protocol/unique.h \
	lib/protocol/usage.c lib/protocol/usage.h \
	lib/protocol/wait.c lib/protocol/wait.h \
	lib/protocol/want.h
