client_getname_SOURCES += \
	client/commands/assist.c \
	client/commands/cancel.c \
	client/commands/commands.h \
	client/commands/draw.c \
	client/commands/gpu_status.c \
	client/commands/list.c \
	client/commands/plan.c \
	client/commands/print.c \
	client/commands/release.c \
	client/commands/remove.c \
	client/commands/run.c \
	client/commands/status.c
