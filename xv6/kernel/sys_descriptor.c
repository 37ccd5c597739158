// The calls that make, use and close file descriptors.
#include "kernel/file.h"
#include "kernel/syscall.h"
#include "kernel/user_memory.h"

static struct file *file_at(int descriptor) {
    if (descriptor < 0 || descriptor >= MAX_DESCRIPTORS)
        return NULL;
    return this_process()->descriptors[descriptor];
}

// The lowest unused descriptor from `first` up, or -1. Shells redirect by counting on the lowest.
static int free_descriptor(int first) {
    for (int descriptor = first; descriptor < MAX_DESCRIPTORS; descriptor++) {
        if (file_at(descriptor) == NULL)
            return descriptor;
    }
    return -1;
}

static int install(int descriptor, struct file *file) {
    this_process()->descriptors[descriptor] = file;
    return descriptor;
}

int64_t sys_open(const struct trapframe *caller) {
    char path[MAX_PATH];
    int descriptor = free_descriptor(0);
    if (descriptor < 0 || !get_user_string(path, caller->a0, sizeof path))
        return -1;

    struct file *file = file_open(path, (int)caller->a1);
    return file ? install(descriptor, file) : -1;
}

int64_t sys_pipe(const struct trapframe *caller) {
    struct file *reader, *writer;
    int ends[2];

    ends[0] = free_descriptor(0);
    ends[1] = free_descriptor(ends[0] + 1);
    if (ends[1] < 0 || !file_open_pipe(&reader, &writer))
        return -1;
    if (!put_user(caller->a0, ends, sizeof ends)) {
        file_close(reader);
        file_close(writer);
        return -1;
    }
    install(ends[0], reader);
    install(ends[1], writer);
    return 0;
}

int64_t sys_dup(const struct trapframe *caller) {
    struct file *file = file_at((int)caller->a0);
    int descriptor = free_descriptor(0);
    return file && descriptor >= 0 ? install(descriptor, file_share(file)) : -1;
}

int64_t sys_close(const struct trapframe *caller) {
    struct file *file = file_at((int)caller->a0);
    if (file == NULL)
        return -1;
    install((int)caller->a0, NULL);
    file_close(file);
    return 0;
}

int64_t sys_read(const struct trapframe *caller) {
    struct file *file = file_at((int)caller->a0);
    int size = (int)caller->a2;
    return file && size >= 0 ? file_read(file, caller->a1, size) : -1;
}

int64_t sys_write(const struct trapframe *caller) {
    struct file *file = file_at((int)caller->a0);
    int size = (int)caller->a2;
    return file && size >= 0 ? file_write(file, caller->a1, size) : -1;
}

int64_t sys_fstat(const struct trapframe *caller) {
    struct file *file = file_at((int)caller->a0);
    struct stat status;
    return zero_if(file && file_status(file, &status) &&
                   put_user(caller->a1, &status, sizeof status));
}
