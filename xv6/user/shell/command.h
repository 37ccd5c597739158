// A command line as a tree.
//
//     list      =  [ pipeline [ (";" | "&") list ] ]
//     pipeline  =  command [ "|" pipeline ]
//     command   =  "(" list ")" { redirect }  |  { word | redirect }
//     redirect  =  ("<" | ">" | ">>") word
#pragma once

#include "user/lib/user.h"

enum token_kind {
    TOKEN_END = '\0',
    TOKEN_PIPE = '|',
    TOKEN_SEMICOLON = ';',
    TOKEN_AMPERSAND = '&',
    TOKEN_OPEN = '(',
    TOKEN_CLOSE = ')',
    TOKEN_FROM_FILE = '<',
    TOKEN_TO_FILE = '>',
    TOKEN_APPEND = 256,
    TOKEN_WORD,
    TOKEN_UNCLOSED_QUOTE,
};

enum { MAX_LINE = 512 };

struct scanner {
    const char *rest;
    enum token_kind kind; // of the current token
    char word[MAX_LINE];  // its text, if it is a word
};

// Moves to the next token, and returns its kind.
enum token_kind scan(struct scanner *scanner);

struct redirect {
    enum token_kind kind;
    char *path;
    struct redirect *next;
};

struct command {
    enum {
        COMMAND_PROGRAM,    // words
        COMMAND_GROUP,      // ( left )
        COMMAND_PIPE,       // left | right
        COMMAND_SEQUENCE,   // left ; right
        COMMAND_BACKGROUND, // left & right
    } kind;
    struct command *left, *right; // null is the empty list
    struct redirect *redirects;
    int word_count;
    char *words[MAX_ARGUMENTS + 1];
};

// These are for a child of the shell: they exit on an error, and free nothing.
struct command *parse(const char *line);
_Noreturn void run(const struct command *command);

int wait_for(int pid); // returns its status
int change_directory(const char *path);
