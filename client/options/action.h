/* What a command line tells getname to do. Each action has a file in client/commands. */
#ifndef GETNAME_CLIENT_OPTIONS_ACTION_H
#define GETNAME_CLIENT_OPTIONS_ACTION_H

enum action {
    ACTION_PRINT,
    ACTION_RUN,
    ACTION_RELEASE,
    ACTION_CANCEL,
    ACTION_LIST,
    ACTION_STATUS,
    ACTION_REMOVE,
    ACTION_PLAN,
    ACTION_DRAW,
    ACTION_ASSIST, /* only for the Python package */
    ACTIONS,
};

#endif
