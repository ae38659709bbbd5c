lib_libinternal_la_SOURCES += \
	lib/pool/address.c lib/pool/address.h \
	lib/pool/alias.c lib/pool/alias.h \
	lib/pool/binding.c lib/pool/binding.h \
	lib/pool/create.c lib/pool/create.h \
	lib/pool/deaths.c lib/pool/deaths.h \
	lib/pool/directory.c lib/pool/directory.h \
	lib/pool/format.c lib/pool/format.h \
	lib/pool/guard.c lib/pool/guard.h \
	lib/pool/info.c lib/pool/info.h \
	lib/pool/lock.c lib/pool/lock.h \
	lib/pool/notify.c lib/pool/notify.h \
	lib/pool/overflow.c lib/pool/overflow.h \
	lib/pool/pool.c lib/pool/pool.h \
	lib/pool/posted.c lib/pool/posted.h \
	lib/pool/segment.c lib/pool/segment.h \
	lib/pool/settings.h \
	lib/pool/text.c lib/pool/text.h \
	lib/pool/trust.c lib/pool/trust.h \
	lib/pool/values.c lib/pool/values.h
