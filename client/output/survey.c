#include "output/survey.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sysexits.h>

#include "common/scope.h"
#include "output/report.h"
#include "pool/directory.h"

struct survey survey_take(const struct scope *scope, const char *only)
{
    char **names;
    int count = getname_list_pools(&names, scope_flags(scope));

    if (count < 0)
        fail(EX_OSERR, "cannot read %s: %s", gn_directory_path(), strerror(-count));

    struct surveyed *pools = must_have(calloc((size_t)count + 1, sizeof(*pools)));
    struct surveyed *next = pools;

    for (int i = 0; i < count; i++) {
        if (only != NULL && strcmp(names[i], only) != 0)
            continue;
        gn_address_make(&next->address, scope, names[i]);
        next->error = gn_snapshot_take(&next->list, &next->address);
        /* A pool that has been removed since we read the directory is left out. */
        next += next->error != -ENOENT;
    }
    free(names);
    return (struct survey){pools, next};
}

void survey_free(struct survey *survey)
{
    for (struct surveyed *pool = survey->pools; pool < survey->end; pool++)
        gn_snapshot_free(&pool->list);
    free(survey->pools);
}
