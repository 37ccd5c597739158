// grep PATTERN [FILE...]: prints the lines that match. A pattern may use ^ $ . and *.
//
// The matcher keeps the set of pattern positions that the text so far can have reached, so it needs
// neither backtracking nor much stack.
#include "user/lib/user.h"

enum { MAX_STEPS = 63, MAX_LINE = 4096 };

typedef uint64_t positions; // bit i: the first i steps have matched

static struct {
    char character;
    bool repeats;
} steps[MAX_STEPS];
static int step_count;
static bool anchored_at_start, anchored_at_end, found_any;

static void compile(const char *pattern) {
    anchored_at_start = *pattern == '^';
    for (pattern += anchored_at_start; *pattern != '\0'; pattern++) {
        if (strcmp(pattern, "$") == 0)
            anchored_at_end = true;
        else if (*pattern == '*' && step_count > 0)
            steps[step_count - 1].repeats = true;
        else if (step_count < MAX_STEPS)
            steps[step_count++].character = *pattern;
        else
            die("grep: the pattern is too long\n");
    }
}

static bool has(positions set, int position) {
    return set >> position & 1;
}

// A starred step may match nothing at all.
static positions with_stars_skipped(positions set) {
    for (int i = 0; i < step_count; i++) {
        if (has(set, i) && steps[i].repeats)
            set |= 1ul << (i + 1);
    }
    return set;
}

static positions after(positions set, char character) {
    positions next = anchored_at_start ? 0 : 1;

    for (int i = 0; i < step_count; i++) {
        if (has(set, i) && (steps[i].character == '.' || steps[i].character == character))
            next |= 1ul << (steps[i].repeats ? i : i + 1);
    }
    return with_stars_skipped(next);
}

static void print_if_matching(char *line, int length) {
    positions set = with_stars_skipped(1);

    for (int i = 0; i < length && (anchored_at_end || !has(set, step_count)); i++)
        set = after(set, line[i]);
    if (has(set, step_count)) {
        line[length] = '\n';
        write(STDOUT, line, length + 1);
        found_any = true;
    }
}

static bool search(int descriptor, const char *name) {
    static char buffer[1024], line[MAX_LINE + 1];
    int length = 0;
    int count;

    while ((count = read(descriptor, buffer, sizeof buffer)) > 0) {
        for (int i = 0; i < count; i++) {
            if (buffer[i] == '\n') {
                print_if_matching(line, length);
                length = 0;
            } else if (length < MAX_LINE) {
                line[length++] = buffer[i];
            } else {
                die("grep: a line is too long in %s\n", *name ? name : "standard input");
            }
        }
    }
    if (length > 0)
        print_if_matching(line, length);
    return count == 0;
}

int main(int argc, char **argv) {
    if (argc < 2)
        die("usage: grep PATTERN [FILE...]\n");
    compile(argv[1]);
    return for_each_input("grep", argv + 2, search) != 0 || !found_any;
}
