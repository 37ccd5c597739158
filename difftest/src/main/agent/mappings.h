// The operations on mappings, in paragraphs like those of operations.h. Each tree has its own SYS_MMAP
// and SYS_MUNMAP, which are defined before this.

enum { PROT_NONE, PROT_READ, PROT_WRITE, PROT_EXEC = 4 };

enum { MAP_SHARED = 1, MAP_PRIVATE };

// What is mapped: "tandem.f", opened in one of three ways, or "tandem.i", or no file at all.
enum { READ_ONLY_FILE, WRITE_ONLY_FILE, READ_WRITE_FILE, OTHER_FILE, CLOSED_FILE, PIPE_FILE };

static const char mapped_name[] = "tandem.f";

static long remove_file(void) {
    return call(SYS_UNLINK, (long)mapped_name, 0, 0);
}

// Two pages and a half.
static void make_mapped_file(void) {
    remove_file();
    make_file(mapped_name, 100, 5 * PAGE / 2);
}

static long map;     // the latest mapping
static long old_map; // the one before it

static long call_mmap(long length, long protection, long sharing, long descriptor, long offset) {
    register long a0 __asm__("a0") = 0, a1 __asm__("a1") = length, a2 __asm__("a2") = protection;
    register long a3 __asm__("a3") = sharing, a4 __asm__("a4") = descriptor, a5 __asm__("a5") = offset;
    register long a7 __asm__("a7") = SYS_MMAP;
    __asm__ volatile("ecall" : "+r"(a0) : "r"(a1), "r"(a2), "r"(a3), "r"(a4), "r"(a5), "r"(a7) : "memory");
    return (int)a0 == -1 ? -1 : a0;
}

static long open_to_map(long file) {
    int ends[2];
    if (file == PIPE_FILE)
        return call(SYS_PIPE, (long)ends, 0, 0) < 0 ? -1 : closing(ends[1], ends[0]);
    if (file == CLOSED_FILE)
        return 15;
    return file == OTHER_FILE ? open_input() : call(SYS_OPEN, (long)mapped_name, file, 0);
}

// The descriptor is closed at once: a mapping must hold its file.
static long map_file(long file, long length, long protection, long sharing, long offset) {
    long descriptor = open_to_map(file);
    long result = closing(descriptor, call_mmap(length, protection, sharing, descriptor, offset));
    if (result != -1)
        old_map = map, map = result;
    return result;
}

// Maps a page 200 times, or until mmap fails.
static long map_many(void) {
    long descriptor = open_input(), count = 0;
    while (count < 200 && call_mmap(PAGE, PROT_READ, MAP_PRIVATE, descriptor, 0) != -1)
        count++;
    return closing(descriptor, count);
}

static long unmap(long at, long length) {
    return test(SYS_MUNMAP, at, length, 0);
}

// The 8 bytes at this offset of the file, as read gives them.
static long load_file(long offset) {
    long file = open_to_map(READ_ONLY_FILE), value = 0;
    for (long most = sizeof buffer; offset > 0; offset -= most)
        call(SYS_READ, file, (long)buffer, offset < most ? offset : most);
    call(SYS_READ, file, (long)&value, sizeof value);
    return closing(file, value);
}

static long file_size(void) {
    long file = open_to_map(READ_ONLY_FILE), status[3];
    return closing(file, call(SYS_FSTAT, file, (long)status, 0) < 0 ? -1 : status[2]);
}
