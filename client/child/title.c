#include "child/title.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>

#include "os/procfs.h"

void title_set(const char *title)
{
    FILE *command_line = fopen("/proc/self/cmdline", "re");
    char *arguments = program_invocation_name;
    size_t length = 0;

    prctl(PR_SET_NAME, title);
    if (command_line == NULL)
        return;
    /* The arguments lie one after another. Under an emulator /proc may show others, so compare. */
    for (int byte; (byte = getc(command_line)) != EOF && byte == (unsigned char)arguments[length];)
        length++;
    fclose(command_line);
    memset(arguments, 0, length);
    snprintf(arguments, length, "%s", title);
}

bool title_is(pid_t pid, const char *title)
{
    return strcmp(gn_procfs_name(pid).text, title) == 0;
}
