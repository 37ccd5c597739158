// Replacing the program that a process runs.
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct arguments {
    int count;
    char *text;  // the strings, one after another, each with its NUL
    size_t size; // of the text
};

// On failure the old program is untouched. If the file exists, the console is told why.
bool exec(const char *path, const struct arguments *arguments);
