// lazytests [NAME]: checks lazy allocation. First the lab's three tests, then the corners.
#include "user/testing/testing.h"

extern const struct test lab_tests[], bounds_tests[], call_tests[];

int main(int argc, char **argv) {
    static const struct test *const suites[] = {lab_tests, bounds_tests, call_tests, NULL};
    return run_suites(suites, argc, argv);
}
