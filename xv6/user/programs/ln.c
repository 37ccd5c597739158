// ln OLD NEW: gives a file a second name.
#include "user/lib/user.h"

int main(int argc, char **argv) {
    if (argc != 3)
        die("usage: ln OLD NEW\n");
    if (link(argv[1], argv[2]) < 0)
        die("ln: cannot link %s to %s\n", argv[2], argv[1]);
    return 0;
}
