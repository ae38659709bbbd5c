lib_libinternal_la_SOURCES += \
	lib/request/describe.c lib/request/describe.h \
	lib/request/list.c lib/request/list.h \
	lib/request/ports.c lib/request/ports.h \
	lib/request/request.c lib/request/request.h \
	lib/request/resolve.c lib/request/resolve.h
