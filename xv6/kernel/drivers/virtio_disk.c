#include "kernel/drivers/virtio_disk.h"

#include "kernel/drivers/virtio.h"
#include "kernel/print.h"
#include "kernel/riscv.h"
#include "kernel/scheduler.h"

static volatile struct virtqueue ring;
static struct spinlock disk_lock;
static struct queue requester;

static uint32_t get(enum virtio_register offset) {
    return *(volatile uint32_t *)((uint64_t)VIRTIO_BASE + offset);
}

static void set(enum virtio_register offset, uint32_t value) {
    *(volatile uint32_t *)((uint64_t)VIRTIO_BASE + offset) = value;
}

static void set_address(enum virtio_register offset, volatile void *address) {
    set(offset, (uint64_t)address);
    set(offset + 4, (uint64_t)address >> 32);
}

static void add_status(enum virtio_status status) {
    set(VIRTIO_STATUS, get(VIRTIO_STATUS) | status);
}

// Without its write cache QEMU syncs the image file after every block. With it, the log still
// survives a crash of this machine, though not one of the host.
static void agree_on_features(bool modern) {
    set(VIRTIO_ACCEPTED_FEATURES, get(VIRTIO_OFFERED_FEATURES) & FEATURE_WRITE_CACHE);
    if (!modern)
        return;

    set(VIRTIO_ACCEPTED_FEATURES_WORD, 1);
    set(VIRTIO_ACCEPTED_FEATURES, FEATURE_MODERN);
    add_status(STATUS_FEATURES_AGREED);
    if (!(get(VIRTIO_STATUS) & STATUS_FEATURES_AGREED))
        panic("disk: the device refused our features");
}

static void set_up_queue(bool modern) {
    set(VIRTIO_QUEUE_SELECT, 0);
    if (get(VIRTIO_QUEUE_MAX_SIZE) < QUEUE_SIZE)
        panic("disk: the device's queue is too short");
    set(VIRTIO_QUEUE_SIZE, QUEUE_SIZE);

    if (modern) {
        set_address(VIRTIO_QUEUE_DESCRIPTORS, ring.descriptors);
        set_address(VIRTIO_QUEUE_AVAILABLE, &ring.available);
        set_address(VIRTIO_QUEUE_USED, &ring.used);
        set(VIRTIO_QUEUE_READY, true);
    } else {
        set(VIRTIO_LEGACY_PAGE_SIZE, PAGE_SIZE);
        set(VIRTIO_LEGACY_QUEUE_ALIGNMENT, PAGE_SIZE);
        set(VIRTIO_LEGACY_QUEUE_PAGE, (uint64_t)&ring / PAGE_SIZE);
    }
}

void disk_init(void) {
    uint32_t version = get(VIRTIO_VERSION);

    if (get(VIRTIO_MAGIC) != VIRTIO_MAGIC_VALUE || get(VIRTIO_DEVICE_KIND) != VIRTIO_DISK)
        panic("disk: there is none on virtio-mmio-bus.0");
    if (version != VIRTIO_LEGACY && version != VIRTIO_MODERN)
        panic("disk: unknown virtio version");

    set(VIRTIO_STATUS, 0); // resets the device
    add_status(STATUS_DEVICE_SEEN);
    add_status(STATUS_DRIVER_FOUND);
    agree_on_features(version == VIRTIO_MODERN);
    set_up_queue(version == VIRTIO_MODERN);
    add_status(STATUS_DRIVER_READY);
}

static void describe(int index, const volatile void *buffer, uint32_t size, uint16_t flags) {
    ring.descriptors[index].address = (uint64_t)buffer;
    ring.descriptors[index].size = size;
    ring.descriptors[index].flags = flags;
    ring.descriptors[index].next = flags & DESCRIPTOR_HAS_NEXT ? index + 1 : 0;
}

// Every request is the same chain: descriptors 0, 1 and 2.
static void transfer(uint32_t kind, block_number block, const void *data) {
    static volatile struct disk_request request;
    static volatile uint8_t outcome;
    uint16_t direction = kind == REQUEST_READ ? DESCRIPTOR_DEVICE_WRITES : 0;

    spin_lock(&disk_lock);
    request.kind = kind;
    request.sector = (uint64_t)block * (BLOCK_SIZE / SECTOR_SIZE);
    describe(0, &request, sizeof request, DESCRIPTOR_HAS_NEXT);
    describe(1, data, BLOCK_SIZE, DESCRIPTOR_HAS_NEXT | direction);
    describe(2, &outcome, sizeof outcome, DESCRIPTOR_DEVICE_WRITES);
    ring.available.heads[ring.available.count % QUEUE_SIZE] = 0;
    memory_barrier(); // the device may take the request as soon as the count shows it
    ring.available.count++;
    memory_barrier();
    set(VIRTIO_QUEUE_NOTIFY, 0);

    // Wait first and look after. The ring is then never read while the device may be writing it,
    // and the path taken here does not depend on how fast the disk is.
    do {
        wait_in(&requester, &disk_lock);
    } while (ring.used.count != ring.available.count);
    memory_barrier();
    if (outcome != REQUEST_SUCCEEDED)
        panic("disk: a request failed");
    spin_unlock(&disk_lock);
}

void disk_read(block_number block, void *data) {
    transfer(REQUEST_READ, block, data);
}

void disk_write(block_number block, const void *data) {
    transfer(REQUEST_WRITE, block, data);
}

void disk_interrupt(void) {
    spin_lock(&disk_lock);
    set(VIRTIO_INTERRUPT_ACKNOWLEDGE, get(VIRTIO_INTERRUPT_STATUS));
    wake_all(&requester);
    spin_unlock(&disk_lock);
}
