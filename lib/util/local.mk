lib_libinternal_la_SOURCES += \
	lib/util/assertion.h \
	lib/util/hash.h \
	lib/util/items.c lib/util/items.h \
	lib/util/prefix.h \
	lib/util/spelling.c lib/util/spelling.h
