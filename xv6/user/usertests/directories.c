// mkdir, chdir, link and unlink, and how paths are read.
#include "abi/disk_format.h"
#include "user/testing/testing.h"

static void follows_paths(void) {
    CHECK_EQUAL(mkdir("a"), 0);
    CHECK_EQUAL(mkdir("a/b/"), 0);
    write_text("a//b/./file", "deep");
    CHECK_TEXT(read_text("a/b/../b/file"), "deep");

    CHECK_SURVIVES(CHECK_EQUAL(chdir("a"), 0));
    CHECK_EQUAL(chdir("a/b"), 0); // so the child's chdir was its own
    CHECK_SURVIVES(CHECK_TEXT(read_text("file"), "deep"));
    CHECK_EQUAL(stat_of("").inode, stat_of(".").inode);
    CHECK_EQUAL(stat_of("/..").inode, ROOT_INODE);

    CHECK_FAILS(chdir("file"));
    CHECK_FAILS(chdir("missing"));
    CHECK_FAILS(open("file/below", O_CREATE));
    CHECK_FAILS(mkdir("missing/below"));
    CHECK_FAILS(mkdir("file"));
    CHECK_FAILS(mkdir(""));
    CHECK_FAILS(mkdir("/"));
}

static void cuts_names_and_limits_paths(void) {
    char path[MAX_PATH + 1] = {0};

    write_text("fourteen-bytes-and-more", "cut");
    CHECK_TEXT(read_text("fourteen-bytes"), "cut");
    CHECK_FAILS(open("fourteen-byte", O_RDONLY));

    memset(path, '/', MAX_PATH - 1);
    CHECK_EQUAL(stat_of(path).inode, ROOT_INODE);
    path[MAX_PATH - 1] = '/';
    CHECK_FAILS(open(path, O_RDONLY));
}

static void counts_links(void) {
    write_text("first", "data");
    CHECK_EQUAL(link("first", "second"), 0);
    CHECK_FAILS(link("first", "second"));
    CHECK_FAILS(link("missing", "third"));
    CHECK_FAILS(link("first", "missing/third"));
    CHECK_FAILS(link(".", "third"));
    CHECK_EQUAL(stat_of("second").links, 2);

    CHECK_EQUAL(unlink("first"), 0);
    CHECK_FAILS(unlink("first"));
    CHECK_TEXT(read_text("second"), "data");
    CHECK_EQUAL(stat_of("second").links, 1);

    CHECK_EQUAL(mkdir("inner"), 0);
    CHECK_EQUAL(stat_of(".").links, 2);
    CHECK_EQUAL(unlink("inner"), 0);
    CHECK_EQUAL(stat_of(".").links, 1);
}

static void protects_directories(void) {
    CHECK_EQUAL(mkdir("inner"), 0);
    CHECK_FAILS(open("inner", O_RDWR));
    CHECK_FAILS(open("inner", O_CREATE));
    CHECK_FAILS(open("inner", O_TRUNC));
    CHECK_FAILS(unlink("inner/."));
    CHECK_FAILS(unlink("inner/.."));
    CHECK_FAILS(unlink("/"));

    write_text("inner/file", "");
    CHECK_FAILS(unlink("inner"));
    CHECK_EQUAL(unlink("inner/file"), 0);
    CHECK_EQUAL(unlink("inner"), 0);
}

static void removed_directory_is_a_dead_end(void) {
    CHECK_EQUAL(mkdir("inner"), 0);
    CHECK_EQUAL(chdir("inner"), 0);
    CHECK_EQUAL(unlink("../inner"), 0);
    CHECK_FAILS(open("file", O_CREATE));
    CHECK_FAILS(chdir(".."));
    CHECK_EQUAL(chdir("/"), 0);
}

static void one_creator_wins(void) {
    enum { RIVALS = 6 };
    int winners = 0;

    for (int i = 0; i < RIVALS; i++)
        SPAWN(exit(mkdir("prize") == 0));
    for (int i = 0; i < RIVALS; i++) {
        int won;
        CHECK(wait(&won) > 0);
        winners += won;
    }
    CHECK_EQUAL(winners, 1);
}

static const char *numbered(int number) {
    static char name[4];

    name[0] = 'a' + number / (26 * 26);
    name[1] = 'a' + number / 26 % 26;
    name[2] = 'a' + number % 26;
    return name;
}

static void large_directory_reuses_entries(void) {
    enum { NAMES = 3 * BLOCK_SIZE / sizeof(struct directory_entry) };

    write_text("file", "data");
    for (int i = 0; i < NAMES; i++)
        CHECK_EQUAL(link("file", numbered(i)), 0);
    CHECK_EQUAL(stat_of(numbered(NAMES - 1)).links, NAMES + 1);

    uint64_t size = stat_of(".").size;
    for (int i = 0; i < NAMES; i += 10) {
        CHECK_EQUAL(unlink(numbered(i)), 0);
        CHECK_EQUAL(link("file", numbered(NAMES + i)), 0);
    }
    CHECK_EQUAL(stat_of(".").size, size);
}

static void inodes_run_out_and_come_back(void) {
    int made = 0;

    while (mknod(numbered(made), CONSOLE_MAJOR, 0) == 0)
        made++;
    CHECK(made > 0);
    CHECK_FAILS(mkdir("directory"));
    CHECK_EQUAL(unlink(numbered(0)), 0);
    CHECK_EQUAL(mkdir("directory"), 0);
}

const struct test directory_tests[] = {
    {"paths", follows_paths, QUICK},
    {"long-names", cuts_names_and_limits_paths, QUICK},
    {"links", counts_links, QUICK},
    {"directories", protects_directories, QUICK},
    {"removed-cwd", removed_directory_is_a_dead_end, QUICK},
    {"create-race", one_creator_wins, QUICK},
    {"large-directory", large_directory_reuses_entries, SLOW},
    {"inode-limit", inodes_run_out_and_come_back, SLOW},
    {0},
};
