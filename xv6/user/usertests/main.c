// usertests [-q | NAME]: checks every system call. Nothing here depends on sbrk being lazy.
#include "user/testing/testing.h"

extern const struct test process_tests[], memory_tests[], exec_tests[], pipe_tests[], file_tests[],
    directory_tests[], shell_tests[];

int main(int argc, char **argv) {
    static const struct test *const suites[] = {
        process_tests, memory_tests,    exec_tests,  pipe_tests,
        file_tests,    directory_tests, shell_tests, NULL,
    };
    return run_suites(suites, argc, argv);
}
