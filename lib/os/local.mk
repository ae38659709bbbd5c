lib_libinternal_la_SOURCES += \
	lib/os/exits.c lib/os/exits.h \
	lib/os/file.c lib/os/file.h \
	lib/os/kernel.h \
	lib/os/pidfd.c lib/os/pidfd.h \
	lib/os/port.c lib/os/port.h \
	lib/os/process.c lib/os/process.h \
	lib/os/procfs.c lib/os/procfs.h \
	lib/os/self.c lib/os/self.h \
	lib/os/start.c lib/os/start.h \
	lib/os/stopped.c lib/os/stopped.h \
	lib/os/thread.c lib/os/thread.h \
	lib/os/user.c lib/os/user.h \
	lib/os/wait.c lib/os/wait.h
