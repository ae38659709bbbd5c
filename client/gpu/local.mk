client_getname_SOURCES += \
	client/gpu/check.c client/gpu/check.h \
	client/gpu/gpu.c client/gpu/gpu.h \
	client/gpu/pool.c client/gpu/pool.h \
	client/gpu/select.c client/gpu/select.h \
	client/gpu/smi.c client/gpu/smi.h \
	client/gpu/usage.c client/gpu/usage.h
