#include "hint.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "report.h"
#include "show.h"
#include "survey.h"

enum { POOLS_NAMED = 5 };

bool hint_resembles(const char *typed, const char *word)
{
    size_t same = 0;

    while (typed[same] != '\0' && tolower((unsigned char)typed[same]) == word[same])
        same++;
    typed += same;
    word += same;
    if (typed[0] == '\0' || word[0] == '\0')
        return same >= 3 && strlen(typed) <= 1;
    /* A letter is wrong, extra or missing, or two have changed places. */
    return strcmp(typed + 1, word + 1) == 0 || strcmp(typed + 1, word) == 0 ||
           strcmp(typed, word + 1) == 0 ||
           (typed[0] == word[1] && typed[1] == word[0] && strcmp(typed + 2, word + 2) == 0);
}

static void print_quoted(FILE *out, const char *word)
{
    bool plain = word[0] != '\0';

    for (const char *c = word; *c != '\0'; c++)
        plain = plain && (isalnum((unsigned char)*c) || strchr("%+,-./:=@_", *c) != NULL);
    fputs(plain ? " " : " '", out);
    for (const char *c = word; *c != '\0'; c++) {
        if (*c == '\'')
            fputs("'\\''", out);
        else
            fputc(*c, out);
    }
    fputs(plain ? "" : "'", out);
}

char *hint_mended_line(char **argv, int place, const char *insertion)
{
    struct draft line;

    fputs("getname", draft_begin(&line));
    for (int i = 1; argv[i] != NULL; i++) {
        if (i == place)
            print_quoted(line.out, insertion);
        print_quoted(line.out, argv[i]);
    }
    return draft_end(&line);
}

void hint_at_namesake(const struct address *address)
{
    char path[sizeof(SHM_DIRECTORY "/") + sizeof(address->file)];
    struct address *others;

    /* The directory is read once in a pool's life, and never for the default pool. */
    stpcpy(stpcpy(path, SHM_DIRECTORY "/"), address->file);
    if (strcmp(address->pool, DEFAULT_POOL) == 0 || access(path, F_OK) == 0)
        return;

    int count = gn_address_list(&address->scope, &others);

    if (count < 0)
        return;
    for (const struct address *other = others; other < others + count; other++) {
        if (strcasecmp(other->pool, address->pool) == 0 &&
            strcmp(other->pool, address->pool) != 0) {
            report("warning: pool '%s' is not the existing pool '%s', and shares nothing with it; "
                   "did you mean --pool %s?",
                   address->pool, other->pool, other->pool);
            break;
        }
    }
    free(others);
}

static bool is_configured(const struct address *address, const char *item)
{
    struct getname_list list;
    struct items configured = {0};
    bool found = false;

    if (gn_listing_take(&list, address) == 0 && list.values != NULL)
        gn_items_parse(&configured, list.values);
    for (uint32_t i = 0; i < configured.count; i++)
        found = found || strcmp(configured.text[i], item) == 0;
    gn_items_free(&configured);
    gn_listing_free(&list);
    return found;
}

void hint_at_lump(const struct address *address, const struct items *items)
{
    if (items->count != 1)
        return;

    const char *item = items->text[0];
    char from[10];
    char to[10];
    char more;
    bool range = sscanf(item, "%9[0-9]-%9[0-9]%c", from, to, &more) == 2 ||
                 sscanf(item, "{%9[0-9]..%9[0-9]}%c", from, to, &more) == 2;

    if ((!range && strpbrk(item, " \t;") == NULL) || is_configured(address, item))
        return;
    if (range)
        report("warning: --values '%s' is one item; for several, write %s..%s", item, from, to);
    else
        report("warning: --values '%s' is one item; commas part several", show_brief(item).text);
}

void hint_at_busy_pools(const struct address *empty)
{
    struct survey survey = survey_take(&empty->scope, NULL);
    struct draft names;
    int busy = 0;

    draft_begin(&names);
    for (const struct surveyed *pool = survey.pools; pool < survey.end; pool++) {
        if (pool->list.holders + pool->list.waiters == 0 ||
            strcmp(pool->address.pool, empty->pool) == 0)
            continue;
        if (++busy <= POOLS_NAMED)
            fprintf(names.out, "%s'%s'", busy == 1 ? "" : ", ", pool->address.pool);
    }
    if (busy > POOLS_NAMED)
        fprintf(names.out, " and %d more", busy - POOLS_NAMED);
    draft_end(&names);
    if (busy != 0) {
        report("pool '%s' is empty, but %s %s in use; give --pool, or --all", empty->pool,
               names.text, busy == 1 ? "is" : "are");
    }
    free(names.text);
    survey_free(&survey);
}
