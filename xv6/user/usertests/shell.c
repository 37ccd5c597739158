// The shell and the utilities, driven as a user drives them.
#include "user/testing/testing.h"

#define CHECK_SCRIPT(script, output) \
    CHECK_TEXT(output_of("/sh", (char *[]){"sh", NULL}, script), output)

static void joins_commands(void) {
    CHECK_SCRIPT("echo a; echo b\n\necho c", "a\nb\nc\n");
    CHECK_SCRIPT("echo one two|cat | wc", "1 2 8\n");
    CHECK_SCRIPT("(echo a; echo b) | wc", "2 2 4\n");
    CHECK_SCRIPT("echo 'a | b' c\"'\"d", "a | b c'd\n");

    // The pipe to cat stays open until the background command is done.
    CHECK_SCRIPT("((sleep 1; echo late > file) & echo early) | cat; cat file", "early\nlate\n");
}

static void redirects(void) {
    CHECK_SCRIPT("echo a long line > file; echo a > file; echo b >> file; cat < file", "a\nb\n");
    CHECK_SCRIPT("(echo x; cat) < file > copy; cat copy", "x\na\nb\n");
    CHECK_SCRIPT("mkdir inner\ncd inner\necho here > file\ncd ..; cat inner/file", "here\n");
}

static void reports_mistakes(void) {
    CHECK_SCRIPT("missing\necho alive", "sh: cannot run missing\nalive\n");
    CHECK_SCRIPT("cat < missing", "sh: cannot open missing\n");
    CHECK_SCRIPT("cd missing", "cd: missing is not a directory\n");
    CHECK_SCRIPT("echo a |", "sh: a command is missing\n");
    CHECK_SCRIPT("echo a >", "sh: a redirection needs a file name\n");
    CHECK_SCRIPT("(echo a", "sh: a ( is not closed\n");
    CHECK_SCRIPT("echo a)", "sh: unexpected text after a command\n");
    CHECK_SCRIPT("echo 'a", "sh: a quote is not closed\n");
    CHECK_SCRIPT(memset(fresh_pages(1), '(', 400), "sh: the line has too many parts\n");
    CHECK_SCRIPT(memset(fresh_pages(1), 'x', 600), "sh: the line is too long\n");
}

static void utilities_work(void) {
    write_text("words", "abc\nac\nabbbc\nxabcx\n\nlast");
    CHECK_SCRIPT("grep ^ab*c$ words", "abc\nac\nabbbc\n");
    CHECK_SCRIPT("grep b.x words; grep t$ < words; grep ^$ words", "xabcx\nlast\n\n");
    CHECK_SCRIPT("ln words again; rm words; wc again words",
                 "5 5 24 again\nwc: cannot read words\n");
    CHECK_SCRIPT("(ls | grep '^again  *2 .* 24$' > found); rm again; ls again",
                 "ls: cannot read again\n");
    CHECK_EQUAL(strncmp(read_text("found"), "again ", 6), 0);
    CHECK_SCRIPT("kill 99999999999", "kill: cannot kill 99999999999\n");
}

const struct test shell_tests[] = {
    {"shell-joins", joins_commands, QUICK},
    {"shell-redirects", redirects, QUICK},
    {"shell-mistakes", reports_mistakes, QUICK},
    {"utilities", utilities_work, QUICK},
    {0},
};
