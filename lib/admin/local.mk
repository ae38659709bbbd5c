lib_libinternal_la_SOURCES += \
	lib/admin/cancel.c lib/admin/cancel.h \
	lib/admin/entry.c lib/admin/entry.h \
	lib/admin/remove.c lib/admin/remove.h \
	lib/admin/snapshot.c lib/admin/snapshot.h \
	lib/admin/unbind.c lib/admin/unbind.h
