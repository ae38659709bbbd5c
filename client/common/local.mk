client_getname_SOURCES += \
	client/common/debug.c client/common/debug.h \
	client/common/helper.c client/common/helper.h \
	client/common/scope.h
