// Pipes, and the descriptors that lead to them.
#include "user/testing/testing.h"

// 251 is prime, so a byte out of place shows, whatever the size of the ring.
enum { PERIOD = 251 };

static void streams_in_order(void) {
    enum { PIECE = 3001, PIECES = 10 };
    char *buffer = grow(PIECE);
    int ends[2];

    CHECK_EQUAL(pipe(ends), 0);
    SPAWN({
        for (int sent = 0; sent < PIECE * PIECES; sent += PIECE) {
            for (int i = 0; i < PIECE; i++)
                buffer[i] = (sent + i) % PERIOD;
            CHECK_EQUAL(write(ends[1], buffer, PIECE), PIECE);
        }
    });
    close(ends[1]);

    int received = 0;
    for (int count; (count = read(ends[0], buffer, 1 + received * 7 % PIECE)) > 0;) {
        for (int i = 0; i < count; i++)
            CHECK_EQUAL(buffer[i], received++ % PERIOD);
    }
    CHECK_EQUAL(received, PIECE * PIECES);
    join_children(1);
}

static void ends_have_one_direction(void) {
    int ends[2];
    char byte;
    struct stat status;

    CHECK_EQUAL(pipe(ends), 0);
    CHECK_FAILS(write(ends[0], "x", 1));
    CHECK_FAILS(read(ends[1], &byte, 1));
    CHECK_FAILS(fstat(ends[0], &status));

    int copy = dup(ends[1]);
    close(ends[1]);
    CHECK_EQUAL(write(copy, "x", 1), 1);
    close(copy);
    CHECK_EQUAL(read(ends[0], &byte, 1), 1);
    CHECK_EQUAL(read(ends[0], &byte, 1), 0);
}

static void closing_the_reader_wakes_the_writer(void) {
    int ends[2];
    char byte;

    CHECK_EQUAL(pipe(ends), 0);
    SPAWN({
        close(ends[0]);
        CHECK_FAILS(write(ends[1], fresh_pages(4), 4 * PAGE_SIZE));
    });
    CHECK_EQUAL(read(ends[0], &byte, 1), 1);
    close(ends[0]);
    join_children(1);
}

static void descriptors_are_limited(void) {
    int ends[2];

    for (int expected = STDERR + 1; expected < MAX_DESCRIPTORS; expected++)
        CHECK_EQUAL(dup(STDIN), expected);
    CHECK_FAILS(dup(STDIN));
    CHECK_FAILS(open("new", O_CREATE));
    CHECK_EQUAL(close(5), 0);
    CHECK_FAILS(close(5));
    CHECK_FAILS(open("new", O_RDONLY));
    CHECK_FAILS(pipe(ends));
    CHECK_EQUAL(close(9), 0);
    CHECK(pipe(ends) == 0 && ends[0] == 5 && ends[1] == 9);

    CHECK_FAILS(dup(-1));
    CHECK_FAILS(close(MAX_DESCRIPTORS));
    CHECK_FAILS(write(INT32_MAX, "x", 1));
}

// Each hop is a sleep and a wake-up, so a single lost wake-up stops the ring.
static void pass_token(int laps) {
    enum { STATIONS = 4 };
    int links[STATIONS][2];
    int token = 0;

    for (int i = 0; i < STATIONS; i++)
        CHECK_EQUAL(pipe(links[i]), 0);
    CHECK_EQUAL(write(links[0][1], &token, sizeof token), sizeof token);
    for (int i = 0; i < STATIONS; i++) {
        int next = (i + 1) % STATIONS;
        SPAWN({
            for (int lap = 0; lap < laps; lap++) {
                CHECK_EQUAL(read(links[i][0], &token, sizeof token), sizeof token);
                CHECK_EQUAL(token++, lap * STATIONS + i);
                CHECK_EQUAL(write(links[next][1], &token, sizeof token), sizeof token);
            }
        });
    }
    join_children(STATIONS);
}

static void short_token_ring(void) {
    pass_token(50);
}

static void long_token_ring(void) {
    pass_token(5000);
}

const struct test pipe_tests[] = {
    {"pipe-stream", streams_in_order, QUICK},
    {"pipe-ends", ends_have_one_direction, QUICK},
    {"pipe-broken", closing_the_reader_wakes_the_writer, QUICK},
    {"descriptors", descriptors_are_limited, QUICK},
    {"token-ring", short_token_ring, QUICK},
    {"token-ring-long", long_token_ring, SLOW},
    {0},
};
