// The first program. It opens the console, keeps a shell running, and collects orphans.
#include "user/lib/user.h"

enum { RETRY_TICKS = 10 };

static void open_console(void) {
    mknod("/console", CONSOLE_MAJOR, 0); // fails harmlessly after the first boot
    if (open("/console", O_RDWR) != STDIN || dup(STDIN) != STDOUT || dup(STDIN) != STDERR)
        exit(1);
}

// False if the shell could not start, or ended badly.
static bool run_shell(void) {
    printf("init: starting sh\n");
    int shell = fork();
    if (shell < 0)
        return false;
    if (shell == 0) {
        exec("/sh", (char *[]){"sh", NULL});
        die("init: cannot run /sh\n");
    }

    int status;
    while (wait(&status) != shell)
        continue;
    return status == 0;
}

int main(void) {
    open_console();
    for (;;) {
        if (!run_shell())
            sleep(RETRY_TICKS);
    }
}
