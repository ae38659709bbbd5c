lib_libinternal_la_SOURCES += \
	lib/network/layout.h \
	lib/network/network.c lib/network/network.h \
	lib/network/shared.h \
	lib/network/splitter.c lib/network/splitter.h \
	lib/network/view.h \
	lib/network/wiring.c lib/network/wiring.h
