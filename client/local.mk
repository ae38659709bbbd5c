bin_PROGRAMS += client/getname
client_getname_LDADD = lib/libinternal.la lib/libtext.la
client_getname_SOURCES = \
	client/actions.h \
	client/ancestor.c client/ancestor.h \
	client/draw.c \
	client/help.c client/help.h \
	client/list.c \
	client/main.c \
	client/mapping.c client/mapping.h \
	client/options.c client/options.h \
	client/owner.c client/owner.h \
	client/plan.c \
	client/print.c \
	client/release.c \
	client/remove.c \
	client/report.c client/report.h \
	client/run.c \
	client/status.c \
	client/supervise.c client/supervise.h \
	client/table.c client/table.h \
	client/take.c client/take.h

bashcompletiondir = $(datadir)/bash-completion/completions
zshcompletiondir = $(datadir)/zsh/site-functions
dist_bashcompletion_DATA = client/completion/getname
dist_zshcompletion_DATA = client/completion/_getname
