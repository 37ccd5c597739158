// The virtio disk, through the transport that LEGACY names: its registers, each kind of request, and bad ones.
#include "board.h"

enum {
  VERSION = VIRTIO + 4, OFFERED = VIRTIO + 0x10, OFFERED_SEL = VIRTIO + 0x14, ACCEPTED = VIRTIO + 0x20,
  ACCEPTED_SEL = VIRTIO + 0x24, PAGE_SIZE = VIRTIO + 0x28, QUEUE_SEL = VIRTIO + 0x30, QUEUE_MAX = VIRTIO + 0x34,
  QUEUE_NUM = VIRTIO + 0x38, QUEUE_ALIGN = VIRTIO + 0x3c, QUEUE_PFN = VIRTIO + 0x40, QUEUE_READY = VIRTIO + 0x44,
  NOTIFY = VIRTIO + 0x50, REASONS = VIRTIO + 0x60, ACK = VIRTIO + 0x64, STATUS = VIRTIO + 0x70,
  QUEUE_DESC = VIRTIO + 0x80, QUEUE_DRIVER = VIRTIO + 0x90, QUEUE_DEVICE = VIRTIO + 0xa0, GENERATION = VIRTIO + 0xfc,
  CONFIG = VIRTIO + 0x100, WRITE_CACHE = CONFIG + 32,
};
enum { READ = 0, WRITE = 1, FLUSH = 4, GET_ID = 8, DISCARD = 11, WRITE_ZEROES = 13 };
enum { NEXT = 1, WRITES = 2, INDIRECT = 4, SECTOR = 512 };
enum { CAN_FLUSH = 1 << 9, CAN_SWITCH_CACHE = 1 << 11, CAN_CLEAR = 3 << 13, ON_EMPTY = 1 << 24, EVENTS = 1 << 29 };
#define VERSION_1 (1UL << 32)

#define QUEUE 0x80100000UL
#define HEADER 0x80110000UL
#define BUFFER 0x80111000UL
#define OUTCOME 0x80114000UL
#define TABLE 0x80120000UL
#define NOWHERE 0x3fffffd000UL

static u64 size, available, used, sectors;
static u16 offered;

static void look(void) {
  note(get32(REASONS));
  note(get32(STATUS));
  note(get32(GENERATION));
  drain(0);
}

static void negotiate(u64 features) {
  put32(STATUS, 0);
  put32(STATUS, 3);
  for (int half = 0; half < 2; half++) {
    put32(ACCEPTED_SEL, half);
    put32(ACCEPTED, features >> 32 * half);
  }
  put32(STATUS, 11);
}

static void set_up_queue(u64 entries, u64 page, u64 align) {
  size = entries;
  available = QUEUE + 16 * size;
  used = (available + 4 + 2 * size + align - 1) / align * align;
  offered = 0;
  for (u64 address = available; address < used + 8 * size + 8; address += 4) put32(address, 0);
  put32(PAGE_SIZE, page);
  put32(QUEUE_NUM, size);
  // None of these is a size, or an alignment.
  if (LEGACY) put32(QUEUE_NUM, 1025);
  if (LEGACY) put32(QUEUE_NUM, 0);
  put32(QUEUE_ALIGN, align);
  put32(QUEUE_ALIGN, 0);
  note(get32(QUEUE_PFN));
  put32(QUEUE_PFN, QUEUE / page);
  put64(QUEUE_DESC, QUEUE);
  put32(QUEUE_DRIVER, available);
  put32(QUEUE_DEVICE, used);
  put32(QUEUE_READY, 1);
  note(get32(QUEUE_PFN));
  note(get32(QUEUE_READY));
}

static void start(u64 features) {
  negotiate(features);
  set_up_queue(8, 4096, 4096);
  put32(STATUS, 15);
  note(get8(WRITE_CACHE));
}

static void describe(u64 table, u64 index, u64 address, u64 length, u64 flags, u64 next) {
  put64(table + 16 * index, address);
  put64(table + 16 * index + 8, length | flags << 32 | next << 48);
}

static void offer(u64 head) {
  put16(available + 4 + 2 * (offered % size), head);
  put16(available + 2, ++offered);
}

static void notify(void) {
  put8(OUTCOME, 0x77);
  put32(NOTIFY, 0);
  note(get32(used));
  note(get32(used + 4 + 8 * ((offered - 1) % size)));
  note(get32(used + 8 + 8 * ((offered - 1) % size)));
  note(get16(used + 4 + 8 * size));
  note(get8(OUTCOME));
  for (u64 offset = 0; offset <= 2 * SECTOR; offset += SECTOR / 2) note(get64(BUFFER + offset));
  look();
  put32(ACK, 1);
  look();
  put32(ACK, 2);
}

static void submit(u64 head) {
  offer(head);
  notify();
}

// Three descriptors, from the second on.
static void prepare(u64 type, u64 sector, u64 data, u64 length, u64 flags) {
  put64(HEADER, type);
  put64(HEADER + 8, sector);
  describe(QUEUE, 1, HEADER, 16, NEXT, 2);
  describe(QUEUE, 2, data, length, flags | NEXT, 3);
  describe(QUEUE, 3, OUTCOME, 1, WRITES, 0);
}

static void request(u64 type, u64 sector, u64 data, u64 length, u64 flags) {
  prepare(type, sector, data, length, flags);
  submit(1);
}

static void scribble(void) {
  for (u64 offset = 0; offset < 3 * SECTOR; offset += 8) put64(BUFFER + offset, random_below(1 << 30) * 0x100000003);
}

static void read_back(u64 sector) {
  request(READ, sector, BUFFER, 2 * SECTOR, WRITES);
}

static void read_registers(u64 slot) {
  for (u64 offset = 0; offset < 0xb8; offset += 4) note(get32(slot + offset));
  read_each_width(slot);
  read_each_width(slot + 0x100);
  read_each_width(slot + 0x200);
}

static void registers(void) {
  put32(VIRTIO + 0x1070, 1);
  read_registers(VIRTIO + 0x1000);
  note(get32(VIRTIO + 0x7000));
  note(get32(VIRTIO + 0x8000));
  read_registers(VIRTIO);
  for (u64 half = 0; half < 3; half++) {
    put32(OFFERED_SEL, half);
    note(get32(OFFERED));
  }
  put32(CONFIG, 0);
  for (u64 offset = 0; offset < 64; offset++) note(get8(CONFIG + offset));
  read_each_width(CONFIG + 56);
  start(0);
  put8(STATUS, 0);
  put32(QUEUE_SEL, 1);
  put32(QUEUE_NUM, 2);
  put32(QUEUE_SEL, 1024);
  read_registers(VIRTIO);
  put32(QUEUE_SEL, 0);
  put32(QUEUE_SEL, 1024);
  read_registers(VIRTIO);
  read_back(0);
  put32(QUEUE_READY, 0);
  note(get32(QUEUE_READY));
  put32(QUEUE_PFN, 0);
  read_registers(VIRTIO);
  start(0);
  put32(QUEUE_SEL, 1023);
  note(get32(QUEUE_MAX));
  put32(STATUS, 0x100);
  read_registers(VIRTIO);
}

static void write_cache(void) {
  static const u64 features[] = {0, CAN_FLUSH, CAN_SWITCH_CACHE, CAN_FLUSH | CAN_SWITCH_CACHE};
  for (u64 i = 0; i < COUNT(features); i++) {
    negotiate(features[i]);
    note(get8(WRITE_CACHE));
    // It is too late to accept others.
    put32(ACCEPTED_SEL, 0);
    put32(ACCEPTED, ~features[i] & (CAN_FLUSH | CAN_SWITCH_CACHE));
    put32(STATUS, 15);
    note(get8(WRITE_CACHE));
    for (u64 value = 0; value < 3; value++) {
      put8(WRITE_CACHE, 2 - value);
      note(get8(WRITE_CACHE));
    }
  }
}

static void reads_and_writes(void) {
  static const u64 others[] = {1UL << 31, FLUSH, FLUSH | WRITE, GET_ID, GET_ID | WRITE, 64};
  start(CAN_FLUSH);
  for (u64 sector = 0; sector < 12; sector += 3) {
    scribble();
    request(WRITE, sector, BUFFER, 3 * SECTOR, 0);
  }
  for (u64 i = 0; i < COUNT(others); i++) {
    scribble();
    request(others[i], i, BUFFER, SECTOR, WRITES);
  }
  for (u64 sector = sectors - 2; sector <= sectors; sector++) {
    request(WRITE, sector, BUFFER, 2 * SECTOR, 0);
    read_back(sector);
  }
  read_back(NEVER);
  request(READ, 0, BUFFER, 500, WRITES);
  request(WRITE, 0, BUFFER, 500, 0);
  // No data at all.
  for (u64 type = READ; type <= WRITE; type++) {
    prepare(type, 1, BUFFER, SECTOR, 0);
    describe(QUEUE, 1, HEADER, 16, NEXT, 3);
    submit(1);
  }
}

static void clear(u64 type, u64 sector, u64 count, u64 flags, u64 length) {
  put64(BUFFER, sector);
  put64(BUFFER + 8, count | flags << 32);
  request(type, 0, BUFFER, length, 0);
}

static void clearing(void) {
  start(CAN_CLEAR);
  for (u64 flags = 0; flags < 3; flags++) {
    clear(DISCARD, 6 + flags, 1, flags, 16);
    read_back(6 + flags);
    clear(WRITE_ZEROES, 6 + 2 * flags, 1, flags, 16);
    read_back(6 + 2 * flags);
  }
  clear(WRITE_ZEROES, sectors - 1, 2, 0, 16);
  clear(WRITE_ZEROES, 1, 1, 0, 32);
}

static void layouts(void) {
  start(0);
  // The header in two pieces, and the outcome at the end of the data.
  prepare(READ, 4, BUFFER, SECTOR, WRITES);
  describe(QUEUE, 7, HEADER, 3, NEXT, 0);
  describe(QUEUE, 0, HEADER + 3, 13, NEXT, 2);
  describe(QUEUE, 2, BUFFER + 256, 100, WRITES | NEXT, 5);
  describe(QUEUE, 5, OUTCOME - 412, 413, WRITES, 0);
  submit(7);
  // An indirect table that is full, with a piece for each word.
  describe(TABLE, 0, HEADER, 16, NEXT, 1);
  for (u64 i = 1; i <= 64; i++) describe(TABLE, i, BUFFER + SECTOR - 8 * i, 8, WRITES | NEXT, i + 1);
  describe(TABLE, 65, OUTCOME, 1, WRITES, 0);
  describe(QUEUE, 4, TABLE, 16 * 66, INDIRECT, 0);
  submit(4);
  // Other sizes of queue and of page, which the ring outruns.
  const u64 shapes[][3] = {{4, 256, 16}, {get32(QUEUE_MAX), 65536, 4096}, {16, 4096, 4}};
  for (u64 i = 0; i < COUNT(shapes); i++) {
    negotiate(0);
    set_up_queue(shapes[i][0], shapes[i][1], shapes[i][2]);
    put32(STATUS, 15);
    for (u64 sector = 0; sector < 6; sector++) read_back(sector);
  }
}

// The sector's first words lie there, and the rest in RAM.
static void start_in_device(u64 type, u64 sector, u64 address, u64 flags) {
  prepare(type, sector, address, 32, flags);
  describe(QUEUE, 2, address, 32, flags | NEXT, 4);
  describe(QUEUE, 4, BUFFER, SECTOR - 32, flags | NEXT, 3);
  submit(1);
}

static void outside_ram(void) {
  start(0);
  request(READ, 1, NOWHERE, 8 * SECTOR, WRITES);
  request(WRITE, 1, NOWHERE, SECTOR, 0);
  read_back(1);
  request(READ, 2, RAM_END - 256, SECTOR, WRITES);
  request(WRITE, 3, RAM_END - 128, SECTOR, 0);
  read_back(2);
  // Buffers in other devices.
  request(WRITE, 4, ROM, SECTOR, 0);
  request(WRITE, 5, ROM + 1, SECTOR, 0);
  read_back(4);
  start_in_device(READ, 0, PRIORITY(16), WRITES);
  for (int source = 16; source < 24; source++) note(get32(PRIORITY(source)));
  start_in_device(WRITE, 4, PRIORITY(17), 0);
  read_back(4);
  prepare(READ, 0, BUFFER, SECTOR, WRITES);
  describe(QUEUE, 3, SCR, 1, WRITES, 0);
  put8(SCR, 0x55);
  submit(1);
  note(get8(SCR));
}

static void interrupts(void) {
  static const u64 features[] = {0, EVENTS, ON_EMPTY};
  for (u64 i = 0; i < COUNT(features); i++) {
    start(features[i]);
    put16(available + 4 + 2 * size, 2);
    for (u64 round = 0; round < 5; round++) {
      put16(available, round & 1);
      read_back(round);
    }
  }
  // Nothing new, another queue, and then a full ring at once.
  start(0);
  prepare(READ, 3, BUFFER, SECTOR, WRITES);
  put32(NOTIFY, 0);
  look();
  offer(1);
  put32(NOTIFY, 1);
  look();
  while (offered < size) offer(1);
  notify();
  // A reset lowers the line.
  offer(1);
  put32(NOTIFY, 0);
  put32(STATUS, 0);
  look();
}

// Spoils a good request in one of several ways, and gives its head; or 0 when there are no more.
static u64 spoil(int way) {
  prepare(READ, 0, BUFFER, SECTOR, WRITES);
  for (u64 i = 0; i < 6; i++) put64(TABLE + 8 * i, get64(QUEUE + 16 + 8 * i) - (i == 1 || i == 3 ? 1UL << 48 : 0));
  switch (way) {
    case 0: describe(QUEUE, 2, BUFFER, SECTOR, WRITES | NEXT, 2); break;
    case 1: describe(QUEUE, 2, BUFFER, SECTOR, WRITES | NEXT, size); break;
    case 2: describe(QUEUE, 2, NOWHERE, 16 * SECTOR, WRITES | NEXT, 3); break;
    case 3: describe(QUEUE, 2, BUFFER, 0, WRITES | NEXT, 3); break;
    case 4: describe(QUEUE, 3, OUTCOME, 1, 0, 0); break;
    case 5: describe(QUEUE, 1, HEADER, 15, NEXT, 2); break;
    case 6: describe(QUEUE, 1, HEADER, 16, 0, 0); break;
    case 7: describe(QUEUE, 1, TABLE, 56, INDIRECT, 0); break;
    case 8: describe(QUEUE, 1, TABLE, 32, INDIRECT, 0); break;
    case 9: describe(QUEUE, 1, NOWHERE, 48, INDIRECT, 0); break;
    case 10: prepare(WRITE_ZEROES, 0, BUFFER, 15, 0); break;
    case 11: prepare(DISCARD, 0, BUFFER, 15, 0); break;
    case 12: return size;
    case 13: put32(QUEUE_NUM, 257); put32(QUEUE_NUM, size); break;
    default: return 0;
  }
  return 1;
}

static void errors(u64 features) {
  for (int way = 0;; way++) {
    start(features);
    u64 head = spoil(way);
    if (head == 0) return;
    submit(head);
    read_back(0);
  }
}

void main(u64 hart) {
  // Tandem gives the legacy transport to a driver that leaves the modern one alone.
  if (get32(VERSION) != (LEGACY ? 1 : 2)) return;
  put64(MTIMECMP(hart), NEVER);
  route(VIRTIO_SOURCE, 0);
  sectors = get64(CONFIG);
  registers();
  write_cache();
  report("registers");
  reads_and_writes();
  clearing();
  layouts();
  report("requests");
  outside_ram();
  report("outside RAM");
  interrupts();
  report("interrupts");
  errors(CAN_CLEAR);
  errors(CAN_CLEAR | VERSION_1);
  report("errors");
  // The run must end with a queue in place, by which Tandem knows that the transport was the right one.
  start(0);
}
