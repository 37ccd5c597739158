// Splits a line into operators and words. Quotes, single or double, make anything part of a word.
#include "user/shell/command.h"

static bool is_space(char character) {
    return character == ' ' || character == '\t' || character == '\r';
}

// The end of the line counts as one.
static bool is_operator(char character) {
    return strchr("|;&()<>", character) != NULL;
}

static enum token_kind scan_word(struct scanner *scanner) {
    char *end = scanner->word;
    char quote = '\0';

    for (; *scanner->rest != '\0'; scanner->rest++) {
        char next = *scanner->rest;
        if (!quote && (is_space(next) || is_operator(next)))
            break;
        if (next == quote)
            quote = '\0';
        else if (!quote && (next == '"' || next == '\''))
            quote = next;
        else
            *end++ = next;
    }
    *end = '\0';
    return quote ? TOKEN_UNCLOSED_QUOTE : TOKEN_WORD;
}

enum token_kind scan(struct scanner *scanner) {
    while (is_space(*scanner->rest))
        scanner->rest++;

    if (*scanner->rest == '\0') {
        scanner->kind = TOKEN_END;
    } else if (strncmp(scanner->rest, ">>", 2) == 0) {
        scanner->kind = TOKEN_APPEND;
        scanner->rest += 2;
    } else if (is_operator(*scanner->rest)) {
        scanner->kind = *scanner->rest++;
    } else {
        scanner->kind = scan_word(scanner);
    }
    return scanner->kind;
}
