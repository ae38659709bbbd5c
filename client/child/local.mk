client_getname_SOURCES += \
	client/child/capture.c client/child/capture.h \
	client/child/descendants.c client/child/descendants.h \
	client/child/exit_status.h \
	client/child/keeper.c client/child/keeper.h \
	client/child/launch.c client/child/launch.h \
	client/child/locker.c client/child/locker.h \
	client/child/orphans.h \
	client/child/reaper.c client/child/reaper.h \
	client/child/supervise.c client/child/supervise.h \
	client/child/terminal.c client/child/terminal.h
