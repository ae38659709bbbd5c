/*
 * Surviving SIGBUS. Anybody who may write a pool can truncate its segment while we have it mapped,
 * and no check beforehand can rule that out.
 */
#ifndef GETNAME_DAEMON_FAULT_H
#define GETNAME_DAEMON_FAULT_H

/* Returns work(context), or -EUCLEAN if that raised SIGBUS. Calls do not nest. */
int fault_shield(int (*work)(void *context), void *context);

#endif
