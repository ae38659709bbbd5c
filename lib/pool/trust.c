#include "pool/trust.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define SERVICE_ENTRY "getname:"

/*
 * Reads /etc/passwd, where systemd-sysusers puts the account. getpwnam() would load NSS
 * modules into the calling program.
 */
static bool service_account(uid_t uid)
{
    FILE *passwd = fopen("/etc/passwd", "re");
    bool found = false;
    char *line = NULL;
    size_t size = 0;

    if (passwd == NULL)
        return false;
    while (getline(&line, &size, passwd) > 0) {
        if (strncmp(line, SERVICE_ENTRY, strlen(SERVICE_ENTRY)) == 0) {
            const char *field = strchr(line + strlen(SERVICE_ENTRY), ':');

            found = field != NULL && strtoul(field + 1, NULL, 10) == uid;
            break;
        }
    }
    free(line);
    fclose(passwd);
    return found;
}

/* For a container, which has the host's pools but not its accounts. */
static bool vouched_for(uid_t uid)
{
    const char *given = secure_getenv("GETNAME_TRUST_UID");
    char number[16];

    snprintf(number, sizeof(number), "%u", (unsigned)uid);
    return given != NULL && strcmp(given, number) == 0;
}

int gn_trust(const struct scope *scope, const struct stat *status)
{
    uid_t owner = status->st_uid;

    if (owner != 0 && owner != geteuid() &&
        !(scope->system && (vouched_for(owner) || service_account(owner))))
        return -EPERM;
    return S_ISREG(status->st_mode) ? 0 : -EPROTO;
}
