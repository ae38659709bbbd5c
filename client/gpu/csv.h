/* Reading the CSV of nvidia-smi, which quotes nothing and puts a space after each comma. */
#ifndef GETNAME_CLIENT_GPU_CSV_H
#define GETNAME_CLIENT_GPU_CSV_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { CSV_UNREPORTED = -1 };

/* A line that is being read from left to right. */
struct row {
    const char *line;
    const char *rest; /* NULL after the last field */
    bool bad;         /* a field was missing, or was not what the caller has asked for */
};

/* Moves to the next line of `*text` that has data, and cuts it off. False if there is none. */
bool csv_next_row(char **text, struct row *row);
/* nvidia-smi prints a phrase in brackets for what a GPU does not report. That gives "". */
void csv_read_text(struct row *row, char *text, size_t size);
/* The same for the rest of the line, commas included. */
void csv_read_rest(struct row *row, char *text, size_t size);
/* Returns a whole number below 2^31, or CSV_UNREPORTED. */
int64_t csv_read_number(struct row *row);

#endif
