// The limits that a program can run into.
#pragma once

enum {
    MAX_PROCESSES = 64,
    MAX_DESCRIPTORS = 16, // in one process
    MAX_ARGUMENTS = 32,   // to exec; with their pointers they must also fit in the stack page
    MAX_PATH = 128,       // bytes, the NUL included
};
