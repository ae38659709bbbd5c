bin_PROGRAMS += client/getname
client_getname_CPPFLAGS = $(AM_CPPFLAGS) -I$(top_srcdir)/client
client_getname_LDADD = lib/libinternal.la lib/libtext.la
client_getname_SOURCES = \
	client/actions.h \
	client/draw.c \
	client/heap.c client/heap.h \
	client/help.c client/help.h \
	client/hint.c client/hint.h \
	client/list.c \
	client/main.c \
	client/mapping.c client/mapping.h \
	client/obstacle.c client/obstacle.h \
	client/options.c client/options.h \
	client/plan.c \
	client/print.c \
	client/release.c \
	client/remove.c \
	client/report.c client/report.h \
	client/run.c \
	client/show.c client/show.h \
	client/status.c \
	client/survey.c client/survey.h \
	client/table.c client/table.h \
	client/take.c client/take.h \
	client/taken.h
include client/caller/local.mk

bashcompletiondir = $(datadir)/bash-completion/completions
zshcompletiondir = $(datadir)/zsh/site-functions
dist_bashcompletion_DATA = client/completion/getname
dist_zshcompletion_DATA = client/completion/_getname
