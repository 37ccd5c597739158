// sleep TICKS: waits. A tick is a tenth of a second of the machine's time.
#include "user/lib/user.h"

int main(int argc, char **argv) {
    int ticks;

    if (argc != 2 || !parse_count(argv[1], &ticks))
        die("usage: sleep TICKS\n");
    return sleep(ticks) < 0;
}
