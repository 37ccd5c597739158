// Carries out a command. The process that runs one is used up by it.
#include "user/shell/command.h"

int wait_for(int pid) {
    int status = 1;
    int ended;

    do {
        ended = wait(&status);
    } while (ended != pid && ended >= 0);
    return status;
}

int change_directory(const char *path) {
    if (chdir(path) == 0)
        return 0;
    dprintf(STDERR, "cd: %s is not a directory\n", path);
    return 1;
}

static int fork_or_die(void) {
    int pid = fork();
    if (pid < 0)
        die("sh: cannot fork\n");
    return pid;
}

static int spawn(const struct command *command) {
    int pid = fork_or_die();
    if (pid == 0)
        run(command);
    return pid;
}

// There is no call to seek with, so appending means reading to the end first.
static void skip_to_end(int descriptor) {
    static char discarded[512];
    struct stat status;

    if (fstat(descriptor, &status) == 0 && status.type == TYPE_FILE) {
        while (read(descriptor, discarded, sizeof discarded) > 0)
            continue;
    }
}

// open takes the lowest free descriptor, which is the one just closed.
static void apply(const struct redirect *redirect) {
    int target = redirect->kind == TOKEN_FROM_FILE ? STDIN : STDOUT;
    int flags = redirect->kind == TOKEN_FROM_FILE ? O_RDONLY
                : redirect->kind == TOKEN_APPEND  ? O_RDWR | O_CREATE
                                                  : O_WRONLY | O_CREATE | O_TRUNC;
    close(target);
    if (open(redirect->path, flags) != target)
        die("sh: cannot open %s\n", redirect->path);
    if (redirect->kind == TOKEN_APPEND)
        skip_to_end(target);
}

static bool is_cd(const struct command *command) {
    return command->word_count > 0 && strcmp(command->words[0], "cd") == 0;
}

static int run_cd(const struct command *command) {
    if (command->word_count > 2)
        die("usage: cd [DIRECTORY]\n");
    return change_directory(command->word_count == 2 ? command->words[1] : "/");
}

// A bare name that is not in the working directory is looked for in the root.
static _Noreturn void run_program(const struct command *command) {
    static char in_root[1 + MAX_LINE] = "/";
    const char *name = command->words[0];
    struct stat status;

    if (name == NULL)
        exit(0);
    if (is_cd(command))
        exit(run_cd(command));

    exec(name, command->words);
    if (strchr(name, '/') == NULL && stat(name, &status) < 0) {
        memcpy(in_root + 1, name, strlen(name) + 1);
        exec(in_root, command->words);
    }
    die("sh: cannot run %s\n", name);
}

// ends[STDIN] is the end to read from, and ends[STDOUT] the end to write to.
static int spawn_on_pipe(const struct command *command, const int ends[2], int target) {
    int pid = fork_or_die();
    if (pid == 0) {
        close(target);
        dup(ends[target]);
        close(ends[0]);
        close(ends[1]);
        run(command);
    }
    return pid;
}

// The status of a pipeline is that of its last command.
static _Noreturn void run_pipe(const struct command *command) {
    int ends[2];
    if (pipe(ends) < 0)
        die("sh: cannot make a pipe\n");

    spawn_on_pipe(command->left, ends, STDOUT);
    int last = spawn_on_pipe(command->right, ends, STDIN);
    close(ends[0]);
    close(ends[1]);

    int status = wait_for(last);
    while (wait(NULL) >= 0)
        continue;
    exit(status);
}

void run(const struct command *command) {
    int status = 0;

    while (command != NULL) {
        for (struct redirect *redirect = command->redirects; redirect; redirect = redirect->next)
            apply(redirect);

        switch (command->kind) {
        case COMMAND_PROGRAM:
            run_program(command);
        case COMMAND_PIPE:
            run_pipe(command);
        case COMMAND_GROUP:
            command = command->left;
            break;
        case COMMAND_SEQUENCE:
            status = is_cd(command->left) ? run_cd(command->left) : wait_for(spawn(command->left));
            command = command->right;
            break;
        case COMMAND_BACKGROUND:
            if (fork_or_die() == 0) { // by way of a grandchild, so that it is init's to collect
                spawn(command->left);
                exit(0);
            }
            wait(NULL);
            command = command->right;
            break;
        }
    }
    exit(status);
}
