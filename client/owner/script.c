#include "owner/script.h"

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/debug.h"
#include "owner/syntax.h"
#include "util/prefix.h"

/* A shell keeps its script open at a descriptor that the script itself does not use. */
enum { FIRST_SCRIPT_FD = 10, PATH_SIZE = 64 };

static void read_open_files(struct reader *reader, int32_t shell)
{
    char path[PATH_SIZE];

    snprintf(path, sizeof(path), "/proc/%d/fd", shell);

    DIR *fds = opendir(path);

    if (fds == NULL)
        return;
    for (const struct dirent *entry; (entry = readdir(fds)) != NULL;) {
        int fd = (int)strtol(entry->d_name, NULL, 10);
        struct stat link; /* the link's mode tells how the descriptor was opened */

        snprintf(path, sizeof(path), "/proc/%d/fd/%d", shell, fd);
        if (fd >= FIRST_SCRIPT_FD && lstat(path, &link) == 0 && (link.st_mode & S_IWUSR) == 0) {
            if (realpath(path, reader->script) == NULL)
                reader->script[0] = '\0';
            reader->has_script |= syntax_read_file(reader, path);
        }
    }
    closedir(fds);
}

/* The options end at the first other word, apart from those after -o, and the sh of busybox. */
static void read_options(struct reader *reader, char *words)
{
    bool has_operand = false;

    for (const char *word; (word = strsep(&words, " ")) != NULL;) {
        const char *letters = word[0] == '-' && word[1] != '-' ? word : "";

        if (word[0] != '-' && word[0] != '\0' && !has_operand && strcmp(word, "sh") != 0)
            return;
        reader->doubt |= strpbrk(letters, "il") != NULL || strcmp(word, "--login") == 0;
        reader->has_script |= strchr(letters, 'c') != NULL;
        has_operand = strpbrk(letters, "oO") != NULL;
    }
}

/* Covers the code that a shell runs before the script: its profile, and inherited functions. */
static void read_start_up(struct reader *reader, const char *program, int32_t shell)
{
    const char *home = getenv(getenv("ZDOTDIR") != NULL ? "ZDOTDIR" : "HOME");
    char text[4096];

    ancestor_describe(shell, text, sizeof(text));
    reader->doubt |= text[0] == '-';
    read_options(reader, text + strcspn(text, " "));
    for (char **entry = environ; starts_with(program, "bash") && *entry != NULL; entry++)
        reader->doubt |= starts_with(*entry, "BASH_FUNC_") || starts_with(*entry, "BASH_ENV=");
    if (starts_with(program, "zsh")) {
        snprintf(text, sizeof(text), "%s/.zshenv", home != NULL ? home : "");
        syntax_read_file(reader, text);
        syntax_read_file(reader, "/etc/zshenv");
        syntax_read_file(reader, "/etc/zsh/zshenv");
    }
}

struct script_facts script_read(const struct ancestor *script)
{
    struct reader reader = {0};
    int32_t shell = script->pid;
    struct procfs_stat stat;
    char path[PATH_SIZE];

    /* A subshell closes the script's file. */
    while (gn_procfs_stat(shell, &stat) == 0 && stat.forked)
        shell = stat.parent;
    read_start_up(&reader, script->program, shell);
    reader.assigns = false;
    snprintf(path, sizeof(path), "/proc/%d/cmdline", shell);
    syntax_read_file(&reader, path);
    read_open_files(&reader, shell);

    struct script_facts facts = {
        .assigns = reader.assigns || !reader.has_script,
        .only_subshells = reader.has_script && !reader.doubt &&
                          !(reader.passes_eval && reader.runs_arguments) &&
                          !(reader.uses_directory && reader.changes_directory),
    };

    debug("by the text of script %d, a fork for a single command %s be reading the name", shell,
          facts.only_subshells ? "cannot" : "may");
    return facts;
}
