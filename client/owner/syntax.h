/*
 * Reading shell code, to find any command for which a shell forks before it runs a substitution
 * that may call getname (script.h). Whatever is not understood counts as such a command.
 */
#ifndef GETNAME_CLIENT_OWNER_SYNTAX_H
#define GETNAME_CLIENT_OWNER_SYNTAX_H

#include <limits.h>
#include <stdbool.h>

enum { WORD_SIZE = 64 };

/* It starts as all zeroes, and collects the findings of all the files that it reads. */
struct reader {
    bool doubt;             /* there may be such a command */
    bool assigns;           /* there is a command such as `id=$(getname)` */
    bool has_script;        /* the caller has found the script, in a file or after -c */
    bool uses_directory;    /* a file was sourced by a relative path */
    bool changes_directory; /* so a relative path may have meant any file */
    bool passes_eval;       /* a word such as eval is an argument of a command */
    bool runs_arguments;    /* a command such as "$@" may run that word */
    char script[PATH_MAX];  /* the path of the script's file, or empty */

    const char *at;
    char end;                   /* what closes the present substitution, or NUL */
    int depth;                  /* of substitutions and sourced files */
    int files;                  /* read so far */
    char terminator[WORD_SIZE]; /* of the here-document that starts on the next line, or empty */
};

/* A NUL ends a text, as it does each word of a command line. False if the file cannot be read. */
bool syntax_read_file(struct reader *reader, const char *path);

#endif
