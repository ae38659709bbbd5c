#include "output/show.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "admin/snapshot.h"
#include "common/helper.h"
#include "os/wait.h"
#include "output/account.h"
#include "output/alias.h"
#include "output/xalloc.h"

struct brief show_brief(const char *value)
{
    char *text = alias_apply(value);
    struct brief brief;
    int length = (int)strnlen(text, BRIEF_MAX);

    while (length > 0 && gn_utf8_continues(text[length]))
        length--;
    snprintf(brief.text, sizeof(brief.text), "%.*s%s", length, text,
             text[length] != '\0' ? "..." : "");
    free(text);
    return brief;
}

char *show_escaped(const char *text, enum text_medium medium)
{
    char *escaped = must_have(malloc(TEXT_ESCAPED_SIZE(strlen(text) + 1)));

    gn_escape(escaped, text, medium);
    return escaped;
}

void show_text(FILE *out, const char *text, enum text_medium medium)
{
    char *escaped = show_escaped(text, medium);

    fputs(escaped, out);
    free(escaped);
}

int32_t show_pid(const struct getname_entry *entry)
{
    return entry->binding != BINDING_NONE && !entry->foreign ? helper_job_pid(entry->pid)
                                                             : entry->pid;
}

void show_process(FILE *out, const struct getname_entry *entry, bool with_user)
{
    if (getname_entry_pid(entry) != 0)
        fprintf(out, "PID %d", show_pid(entry));
    else
        fputs("a process", out);
    if (with_user)
        fprintf(out, " of %s", account_name(entry->uid));
    if (getname_entry_pid(entry) == 0)
        fputs(" in another namespace", out);
    fprintf(out, " (%s)", show_brief(entry->label).text);
    if (entry->unverified)
        fputs(" that may have ended ('list' says how to free it)", out);
}

const char *show_priority(int priority)
{
    if (priority == GETNAME_PRIORITY_NORMAL)
        return "normal";
    return priority == GETNAME_PRIORITY_LOW ? "low" : "high";
}

uint64_t show_age_ms(const struct getname_entry *entry)
{
    uint64_t now = (uint64_t)gn_realtime_ms();

    return now > entry->since_ms ? now - entry->since_ms : 0;
}

void show_age(FILE *out, const struct getname_entry *entry)
{
    uint64_t seconds = show_age_ms(entry) / 1000;
    uint64_t minutes = seconds / 60;
    uint64_t hours = minutes / 60;

    if (minutes == 0)
        fprintf(out, "%" PRIu64 "s", seconds);
    else if (hours == 0)
        fprintf(out, "%" PRIu64 "m%02" PRIu64 "s", minutes, seconds % 60);
    else if (hours < 24)
        fprintf(out, "%" PRIu64 "h%02" PRIu64 "m", hours, minutes % 60);
    else
        fprintf(out, "%" PRIu64 "d%02" PRIu64 "h", hours / 24, hours % 24);
}

bool show_has_values(const struct getname_list *list)
{
    for (uint32_t i = 0; i < list->holders; i++) {
        char name[sizeof("-2147483648")];

        snprintf(name, sizeof(name), "%d", list->entries[i].name);
        if (strcmp(name, list->entries[i].value) != 0)
            return true;
    }
    return false;
}
