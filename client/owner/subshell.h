/*
 * Decides whether a fork of a shell that reads a $(getname) holds the name itself.
 *
 * A subshell does: in `( id=$(getname); work )` the name should end with the subshell. But shells
 * also expand substitutions in a fork that exists to run one simple command, which may exit at
 * once. All shells do that for the stages of a pipeline, as in `echo $(getname) | tee file`, and
 * bash and zsh do it for here-documents and other redirections. Then the script must hold the name.
 * In `cat < <(getname)` such a fork does not wait for getname, so it may have called exec already.
 *
 * The two kinds of fork look much alike from outside, so the rule is built to be safe in doubt:
 *
 * 1. A fork that is known to be a subshell holds the name.
 * 2. A fork in the background holds the name, because it may outlive the script.
 * 3. Otherwise the script holds it. The script is waiting for the fork, so at worst the name is
 *    held for longer than it is needed. If the script may well mean a subshell, a later call
 *    that would wait for that name is refused.
 */
#ifndef GETNAME_CLIENT_OWNER_SUBSHELL_H
#define GETNAME_CLIENT_OWNER_SUBSHELL_H

#include <stdbool.h>
#include <stdint.h>

/*
 * Returns `pid` or its parent; `pid` if it is no fork of a shell. Returns 0 if it cannot tell.
 * `nested` says that `pid` reads the name through a further substitution. Rule 3 may set *in_doubt.
 */
int32_t subshell_or_script(int32_t pid, bool nested, bool *in_doubt);

#endif
