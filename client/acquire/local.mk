client_getname_SOURCES += \
	client/acquire/acquire.c client/acquire/acquire.h \
	client/acquire/blockers.c client/acquire/blockers.h \
	client/acquire/check.c client/acquire/check.h \
	client/acquire/wait.c client/acquire/wait.h \
	client/acquire/held.c client/acquire/held.h \
	client/acquire/inherit.c client/acquire/inherit.h \
	client/acquire/ports.c client/acquire/ports.h \
	client/acquire/job.c client/acquire/job.h \
	client/acquire/environment.c client/acquire/environment.h
