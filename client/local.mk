bin_PROGRAMS += client/getname
client_getname_CPPFLAGS = $(AM_CPPFLAGS) -I$(top_srcdir)/client
client_getname_LDADD = lib/libinternal.la lib/libtext.la
if STATIC_COMMAND
client_getname_LDFLAGS = -all-static
endif
client_getname_SOURCES = client/main.c
include client/commands/local.mk
include client/keep/local.mk
include client/acquire/local.mk
include client/gpu/local.mk
include client/options/local.mk
include client/output/local.mk
include client/owner/local.mk
include client/child/local.mk
include client/common/local.mk

bashcompletiondir = $(datadir)/bash-completion/completions
zshcompletiondir = $(datadir)/zsh/site-functions
dist_bashcompletion_DATA = client/completion/getname
dist_zshcompletion_DATA = client/completion/_getname
