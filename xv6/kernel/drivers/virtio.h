// The formats of virtio over MMIO, legacy (version 1) and modern (version 2).
#pragma once

#include "abi/memory_map.h"

#include <stdint.h>

enum virtio_register {
    VIRTIO_MAGIC = 0x00,
    VIRTIO_VERSION = 0x04,
    VIRTIO_DEVICE_KIND = 0x08,
    VIRTIO_OFFERED_FEATURES = 0x10,
    VIRTIO_ACCEPTED_FEATURES = 0x20,
    VIRTIO_ACCEPTED_FEATURES_WORD = 0x24,
    VIRTIO_LEGACY_PAGE_SIZE = 0x28,
    VIRTIO_QUEUE_SELECT = 0x30,
    VIRTIO_QUEUE_MAX_SIZE = 0x34,
    VIRTIO_QUEUE_SIZE = 0x38,
    VIRTIO_LEGACY_QUEUE_ALIGNMENT = 0x3c,
    VIRTIO_LEGACY_QUEUE_PAGE = 0x40,
    VIRTIO_QUEUE_READY = 0x44,
    VIRTIO_QUEUE_NOTIFY = 0x50,
    VIRTIO_INTERRUPT_STATUS = 0x60,
    VIRTIO_INTERRUPT_ACKNOWLEDGE = 0x64,
    VIRTIO_STATUS = 0x70,
    VIRTIO_QUEUE_DESCRIPTORS = 0x80, // these three are 64 bits, as a low and a high word
    VIRTIO_QUEUE_AVAILABLE = 0x90,
    VIRTIO_QUEUE_USED = 0xa0,
};

enum { VIRTIO_MAGIC_VALUE = 0x74726976, VIRTIO_LEGACY = 1, VIRTIO_MODERN = 2, VIRTIO_DISK = 2 };

enum virtio_status {
    STATUS_DEVICE_SEEN = 1 << 0,
    STATUS_DRIVER_FOUND = 1 << 1,
    STATUS_DRIVER_READY = 1 << 2,
    STATUS_FEATURES_AGREED = 1 << 3,
};

enum { FEATURE_WRITE_CACHE = 1 << 9 }; // in word 0
enum { FEATURE_MODERN = 1 << 0 };      // in word 1

enum { QUEUE_SIZE = 8 };
enum { DESCRIPTOR_HAS_NEXT = 1 << 0, DESCRIPTOR_DEVICE_WRITES = 1 << 1 };

struct descriptor {
    uint64_t address;
    uint32_t size;
    uint16_t flags;
    uint16_t next;
};

// Laid out as a legacy device demands. A modern one is told where each part is.
struct virtqueue {
    _Alignas(PAGE_SIZE) struct descriptor descriptors[QUEUE_SIZE];
    struct {
        uint16_t flags;
        uint16_t count;
        uint16_t heads[QUEUE_SIZE];
    } available;
    _Alignas(PAGE_SIZE) struct {
        uint16_t flags;
        uint16_t count;
        struct {
            uint32_t head;
            uint32_t bytes_written;
        } results[QUEUE_SIZE];
    } used;
};

enum { SECTOR_SIZE = 512, REQUEST_READ = 0, REQUEST_WRITE = 1, REQUEST_SUCCEEDED = 0 };

struct disk_request {
    uint32_t kind;
    uint32_t reserved;
    uint64_t sector;
};
