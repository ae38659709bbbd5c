#include "common/host.h"

#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/textfile.h"

enum { ID_DIGITS = 32 };

static const char *read_name(const char *path, char name[HOST_NAME_SIZE])
{
    char *text;
    int error = textfile_load(path, &text);

    if (error < 0)
        return error == -EILSEQ ? "not a text file" : strerror(-error);

    const char *trimmed = textfile_trim(text);
    bool valid = setting_is_host_name(trimmed);

    snprintf(name, HOST_NAME_SIZE, "%s", trimmed);
    free(text);
    return valid ? NULL : "it must have one line, with a name of 1 to 253 bytes";
}

const char *host_name(const struct cluster_config *cluster, char name[HOST_NAME_SIZE])
{
    memset(name, 0, HOST_NAME_SIZE);
    if (cluster->host_file != NULL)
        return read_name(cluster->host_file, name);
    if (cluster->host != NULL)
        snprintf(name, HOST_NAME_SIZE, "%s", cluster->host);
    else if (gethostname(name, HOST_NAME_SIZE - 1) < 0 || *name == '\0' || strchr(name, '\n'))
        return "it is empty or has a line break; set 'host'";
    return NULL;
}

uint32_t host_hash(const char *bytes, size_t size)
{
    uint32_t hash = 2166136261U;

    for (size_t i = 0; i < size; i++)
        hash = (hash ^ (unsigned char)bytes[i]) * 16777619U;
    return hash;
}

/* Returns 0 unless the file has 32 hex digits. Dashes and letter case vary between kernels. */
static uint32_t hash_id(const char *path)
{
    char *text;
    size_t length = 0;

    if (textfile_load(path, &text) < 0)
        return 0;
    for (const char *next = text; *next != '\0'; next++) {
        if (isxdigit((unsigned char)*next))
            text[length++] = (char)tolower((unsigned char)*next);
    }

    uint32_t hash = length == ID_DIGITS ? host_hash(text, length) | 1 : 0;

    free(text);
    return hash;
}

struct machine host_machine(void)
{
    struct machine machine = {.system = hash_id("/etc/machine-id"),
                              .hardware = hash_id("/sys/class/dmi/id/product_uuid")};
    const char *credentials = getenv("CREDENTIALS_DIRECTORY");
    char path[PATH_MAX];

    /* Only root may read the product UUID, so systemd passes it to our units as a credential. */
    if (machine.hardware == 0 && credentials != NULL) {
        snprintf(path, sizeof(path), "%s/product-uuid", credentials);
        machine.hardware = hash_id(path);
    }
    return machine;
}

static bool ids_differ(uint32_t one, uint32_t other)
{
    return one != 0 && other != 0 && one != other;
}

bool host_machines_differ(struct machine one, struct machine other)
{
    return ids_differ(one.system, other.system) || ids_differ(one.hardware, other.hardware);
}
