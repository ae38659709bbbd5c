client_getname_SOURCES += \
	client/keep/files.c client/keep/files.h \
	client/keep/keep.c client/keep/keep.h \
	client/keep/place.c client/keep/place.h \
	client/keep/plan.c client/keep/plan.h \
	client/keep/pool.c client/keep/pool.h \
	client/keep/state.c client/keep/state.h
