client_getname_SOURCES += \
	client/options/action.h \
	client/options/check.h \
	client/options/help.c client/options/help.h \
	client/options/hint.c client/options/hint.h \
	client/options/request.c client/options/request.h \
	client/options/known.c client/options/known.h \
	client/options/stray.c client/options/stray.h \
	client/options/options.c client/options/options.h \
	client/options/variables.c client/options/variables.h
