lib_libinternal_la_SOURCES += \
	lib/network/network.c lib/network/network.h \
	lib/network/splitter.c lib/network/splitter.h \
	lib/network/wiring.c lib/network/wiring.h
