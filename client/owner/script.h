/*
 * A look at the text of a running shell script, for when /proc cannot tell a subshell from the
 * fork for a simple command (subshell.h). This is no parser: what it does not recognise gives the
 * answer false, which is the safe one.
 */
#ifndef GETNAME_CLIENT_OWNER_SCRIPT_H
#define GETNAME_CLIENT_OWNER_SCRIPT_H

#include <stdbool.h>

#include "owner/ancestor.h"

/*
 * Whether the script that a shell runs has getname print names, and does so only in assignments
 * that are commands of their own, such as `id=$(getname);`. No shell forks for such an assignment,
 * so a fork that runs it is a subshell. Files that the script sources are not read.
 */
bool script_only_assigns(const struct ancestor *script);

#endif
