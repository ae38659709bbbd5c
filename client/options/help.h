#ifndef GETNAME_CLIENT_OPTIONS_HELP_H
#define GETNAME_CLIENT_OPTIONS_HELP_H

/* Each of these writes to standard output, and returns the exit status. */
int help_print(void);
int help_print_version(void);

#endif
