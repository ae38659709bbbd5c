#ifndef GETNAME_CLIENT_HELP_H
#define GETNAME_CLIENT_HELP_H

void help_print(void);

#endif
