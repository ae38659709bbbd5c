/*
 * Reading a running shell script, for when /proc cannot tell a subshell from the fork for a simple
 * command (subshell.h). In dash, `( id=$(getname); work ) | tee` and `echo $(getname) | tee` look
 * the same from outside. A loop over the first needs each name back, and the second must keep it.
 *
 * An assignment in the text does not prove that a fork is a subshell, since the script may reach
 * getname in other ways too. So we rule out the fork for a simple command instead, which takes both
 * of these:
 *
 *   - The shell runs no code but the text that we read: no eval, alias or file that we cannot find.
 *   - No command for which a shell forks has a substitution, except of a few programs such as date.
 */
#ifndef GETNAME_CLIENT_OWNER_SCRIPT_H
#define GETNAME_CLIENT_OWNER_SCRIPT_H

#include <stdbool.h>

#include "owner/ancestor.h"

struct script_facts {
    bool only_subshells; /* each fork of the script that reads a name is a subshell */
    bool assigns;        /* it has a command such as `id=$(getname)`, or has no text to read */
};

struct script_facts script_read(const struct ancestor *script);

#endif
