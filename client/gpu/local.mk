client_getname_SOURCES += \
	client/gpu/check.c client/gpu/check.h \
	client/gpu/csv.c client/gpu/csv.h \
	client/gpu/gpu.c client/gpu/gpu.h \
	client/gpu/holders.c client/gpu/holders.h \
	client/gpu/pool.c client/gpu/pool.h \
	client/gpu/reading.c client/gpu/reading.h \
	client/gpu/select.c client/gpu/select.h \
	client/gpu/smi.c client/gpu/smi.h \
	client/gpu/usage.c client/gpu/usage.h \
	client/gpu/watch.c client/gpu/watch.h
