// Recursive descent, with a function for each rule of the grammar in command.h.
#include "user/shell/command.h"

enum { MAX_NESTING = 48 }; // of rules within rules; the stack is only one page

static struct scanner scanner;

static _Noreturn void syntax_error(const char *problem) {
    die("sh: %s\n", scanner.kind == TOKEN_UNCLOSED_QUOTE ? "a quote is not closed" : problem);
}

static void *allocate(size_t size) {
    void *memory = malloc(size);
    if (memory == NULL)
        die("sh: out of memory\n");
    return memset(memory, 0, size);
}

static bool accept(enum token_kind kind) {
    if (scanner.kind != kind)
        return false;
    scan(&scanner);
    return true;
}

static char *take_word(void) {
    size_t size = strlen(scanner.word) + 1;
    char *word = memcpy(allocate(size), scanner.word, size);
    scan(&scanner);
    return word;
}

static struct command *new_command(int kind, struct command *left, struct command *right) {
    struct command *command = allocate(sizeof *command);
    command->kind = kind;
    command->left = left;
    command->right = right;
    return command;
}

static void parse_redirects(struct command *command) {
    struct redirect **end = &command->redirects;
    while (*end != NULL)
        end = &(*end)->next;

    for (;; end = &(*end)->next) {
        enum token_kind kind = scanner.kind;
        if (!accept(TOKEN_FROM_FILE) && !accept(TOKEN_TO_FILE) && !accept(TOKEN_APPEND))
            return;
        if (scanner.kind != TOKEN_WORD)
            syntax_error("a redirection needs a file name");
        *end = allocate(sizeof **end);
        **end = (struct redirect){.kind = kind, .path = take_word()};
    }
}

static struct command *parse_list(int nesting);

static struct command *parse_command(int nesting) {
    if (nesting > MAX_NESTING)
        syntax_error("the line has too many parts");

    if (accept(TOKEN_OPEN)) {
        struct command *group = new_command(COMMAND_GROUP, parse_list(nesting + 1), NULL);
        if (!accept(TOKEN_CLOSE))
            syntax_error("a ( is not closed");
        parse_redirects(group);
        return group;
    }

    struct command *program = new_command(COMMAND_PROGRAM, NULL, NULL);
    for (parse_redirects(program); scanner.kind == TOKEN_WORD; parse_redirects(program)) {
        if (program->word_count == MAX_ARGUMENTS)
            syntax_error("too many arguments");
        program->words[program->word_count++] = take_word();
    }
    if (program->word_count == 0 && program->redirects == NULL)
        syntax_error("a command is missing");
    return program;
}

static struct command *parse_pipeline(int nesting) {
    struct command *first = parse_command(nesting + 1);
    if (accept(TOKEN_PIPE))
        return new_command(COMMAND_PIPE, first, parse_pipeline(nesting + 1));
    return first;
}

static struct command *parse_list(int nesting) {
    if (scanner.kind == TOKEN_END || scanner.kind == TOKEN_CLOSE)
        return NULL;

    struct command *first = parse_pipeline(nesting + 1);
    if (accept(TOKEN_SEMICOLON))
        return new_command(COMMAND_SEQUENCE, first, parse_list(nesting + 1));
    if (accept(TOKEN_AMPERSAND))
        return new_command(COMMAND_BACKGROUND, first, parse_list(nesting + 1));
    return first;
}

struct command *parse(const char *line) {
    scanner.rest = line;
    scan(&scanner);

    struct command *list = parse_list(0);
    if (scanner.kind != TOKEN_END)
        syntax_error("unexpected text after a command");
    return list;
}
