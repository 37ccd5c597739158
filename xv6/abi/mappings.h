// What a program passes to mmap.
#pragma once

enum protection { PROT_NONE = 0, PROT_READ = 1 << 0, PROT_WRITE = 1 << 1, PROT_EXEC = 1 << 2 };

enum sharing { MAP_SHARED = 1, MAP_PRIVATE = 2 };

enum { MAX_MAPPINGS = 16 }; // in one process
