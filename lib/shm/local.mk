lib_libinternal_la_SOURCES += \
	lib/shm/atomics.h \
	lib/shm/flags.h \
	lib/shm/layout.h \
	lib/shm/share.h \
	lib/shm/standing.h \
	lib/shm/view.h
