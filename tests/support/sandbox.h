/* A private scope, for the tests and benchmarks that are written in C. */
#ifndef GETNAME_TESTS_SANDBOX_H
#define GETNAME_TESTS_SANDBOX_H

#include <sys/types.h>

#include "pool/address.h"

/* Sets GETNAME_SCOPE to a scope that nobody else has. Each later call adds a suffix to it. */
void sandbox_enter(void);
/* Deletes every pool of that scope, and of the scopes that were made from it. */
void sandbox_clear(void);
struct address sandbox_address(const char *pool);
/* Valid until the next call. */
const char *sandbox_path(const char *pool);

/* Runs work() in a child, in a new scope that is cleared however it ends. Returns a status. */
int sandbox_run(void (*work)(char **argv), char **argv);
/* fork(), for a child that is killed when its parent ends. */
pid_t sandbox_fork(void);
/* Zeroed memory that later children share. */
void *sandbox_share(size_t size);
/* Kills a child and reaps it. */
void sandbox_kill(pid_t pid);
/* Starts the getnamed at `path`, and waits until it is ready. */
pid_t sandbox_start_daemon(const char *path);
/* The same, with a configuration file. */
pid_t sandbox_start_configured(const char *path, const char *config);

/* Aborts, saying where, unless the condition holds. */
#define must(condition) ((condition) ? (void)0 : sandbox_abort(__FILE__, __LINE__, #condition))
_Noreturn void sandbox_abort(const char *file, int line, const char *condition);

#endif
