// kill PID...: ends processes.
#include "user/lib/user.h"

int main(int argc, char **argv) {
    int status = 0;

    if (argc < 2)
        die("usage: kill PID...\n");
    for (char **operand = argv + 1; *operand != NULL; operand++) {
        int pid;
        if (!parse_count(*operand, &pid) || kill(pid) < 0) {
            dprintf(STDERR, "kill: cannot kill %s\n", *operand);
            status = 1;
        }
    }
    return status;
}
