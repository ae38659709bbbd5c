lib_libinternal_la_SOURCES += \
	lib/pool/address.c lib/pool/address.h \
	lib/pool/binding.c lib/pool/binding.h \
	lib/pool/card.c lib/pool/card.h \
	lib/pool/catalog.c lib/pool/catalog.h \
	lib/pool/create.c lib/pool/create.h \
	lib/pool/doorbell.c lib/pool/doorbell.h \
	lib/pool/format.c lib/pool/format.h \
	lib/pool/guard.c lib/pool/guard.h \
	lib/pool/lease.c lib/pool/lease.h \
	lib/pool/plan.c lib/pool/plan.h \
	lib/pool/pool.c lib/pool/pool.h \
	lib/pool/segment.c lib/pool/segment.h \
	lib/pool/trust.c lib/pool/trust.h \
	lib/pool/twin.c lib/pool/twin.h
