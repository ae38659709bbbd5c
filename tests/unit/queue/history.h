/* Histories: random sequences of what callers and the daemon do to one pool. */
#ifndef GETNAME_TESTS_QUEUE_HISTORY_H
#define GETNAME_TESTS_QUEUE_HISTORY_H

#include <stddef.h>

#include "model.h"

enum { HISTORY_STEPS = 60, TEXT_SIZE = 200 };

/* A step that does not fit what its caller is doing is skipped, so any step can be left out. */
enum action {
    ACTION_TRY,     /* an idle caller makes a request that does not wait */
    ACTION_WAIT,    /* an idle caller makes a request, and joins the queue if need be */
    ACTION_RETURN,  /* a waiter calls getname_wait() again */
    ACTION_SETTLE,  /* all waiters do, until no more of them are served */
    ACTION_RELEASE, /* a holder releases its names, or a waiter leaves the queue */
    ACTION_ENCLOSE, /* a waiter says that it is a command inside the job of a holder */
    ACTION_CANCEL,  /* user 0 cancels the wait of one caller, or all of that user's waits */
    ACTION_RELOAD,  /* the daemon changes the pool's settings */
};

struct step {
    enum action action;
    int caller;

    /* ACTION_TRY and ACTION_WAIT. */
    struct model_request request;
    char key[2];
    bool checked;
    struct model_list unusable; /* the values that the check refuses */

    /* ACTION_ENCLOSE. */
    int job;

    /* ACTION_CANCEL. */
    bool everybody;

    /* ACTION_RELOAD. */
    bool by_user;
    int max;
    struct model_list values;
};

struct history {
    int steps;
    struct step step[HISTORY_STEPS];
};

/* The same seed always gives the same history. */
void history_generate(struct history *history, uint32_t seed);

/* The model's values are numbers. To the library, the highest few are letters. */
int value_parse(const char *text);
/* These append to a string of TEXT_SIZE bytes. */
__attribute__((format(printf, 2, 3))) void text_append(char *text, const char *format, ...);
void value_append(char *text, int value);
void list_append(char *text, const struct model_list *list);
void step_append(char *text, const struct step *step);

#endif
