// The shell's loop. Each line is parsed and run by a child, so the shell itself never uses the
// heap, and no mistake on a line can harm it.
#include "user/shell/command.h"

// A byte at a time, so that what follows the line is left for the command to read.
// False at the end of the input.
static bool read_line(char line[MAX_LINE]) {
    int length = 0;
    int count;
    char next;

    while ((count = read(STDIN, &next, 1)) == 1 && next != '\n') {
        if (length < MAX_LINE)
            line[length++] = next;
    }
    bool has_line = count == 1 || length > 0;
    if (length == MAX_LINE) {
        dprintf(STDERR, "sh: the line is too long\n");
        length = 0;
    }
    line[length] = '\0';
    return has_line;
}

// A child's cd ends with the child. So a line that is nothing but a cd is done by the shell.
static bool run_if_cd(const char *line) {
    static struct scanner scanner, lookahead;

    scanner.rest = line;
    if (scan(&scanner) != TOKEN_WORD || strcmp(scanner.word, "cd") != 0)
        return false;
    if (scan(&scanner) == TOKEN_END) {
        change_directory("/");
        return true;
    }
    lookahead.rest = scanner.rest;
    if (scanner.kind != TOKEN_WORD || scan(&lookahead) != TOKEN_END)
        return false;
    change_directory(scanner.word);
    return true;
}

static void run_in_child(const char *line) {
    int child = fork();

    if (child == 0)
        run(parse(line));
    if (child < 0)
        dprintf(STDERR, "sh: cannot fork\n");
    else
        wait_for(child);
}

// A script gets no prompts: whatever types at this machine takes each prompt as its turn.
static bool is_interactive(void) {
    struct stat status;
    return fstat(STDIN, &status) == 0 && status.type == TYPE_DEVICE;
}

int main(void) {
    static char line[MAX_LINE];
    bool interactive = is_interactive();

    for (;;) {
        if (interactive)
            write(STDERR, "$ ", 2);
        if (!read_line(line))
            return 0;
        if (line[0] != '\0' && !run_if_cd(line))
            run_in_child(line);
    }
}
