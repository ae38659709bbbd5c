/* Surviving a segment that is truncated under us, which no check beforehand can rule out. */
#ifndef GETNAME_DAEMON_FAULT_H
#define GETNAME_DAEMON_FAULT_H

/* Returns work(context), or -EUCLEAN if that raised SIGBUS. Calls do not nest. */
int fault_shield(int (*work)(void *context), void *context);

#endif
