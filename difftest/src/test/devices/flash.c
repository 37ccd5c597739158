// The flash's commands, and the configuration space of the PCI host.
#include "board.h"

#define FLASH 0x22000000UL
#define PCI 0x30000000UL

enum { ERASE = 0x20, PROGRAM = 0x40, CLEAR_STATUS = 0x50, LOCK_SETUP = 0x60, READ_STATUS = 0x70, IDENTITY = 0x90 };
enum { QUERY = 0x98, CONFIRM = 0xd0, WRITE_BUFFER = 0xe8, READ_ARRAY = 0xff };

// Both chips of the bank take it.
static void command(u64 offset, u32 code) {
  put32(FLASH + offset, code * 0x10001);
}

static void read_words(u64 offset, int count) {
  for (int i = 0; i < count; i++)
    note(get32(FLASH + offset + 4 * i));
}

static void read_cells(u64 offset) {
  note(get32(FLASH));
  command(0, READ_ARRAY);
  read_words(offset, 4);
  note(get8(FLASH + offset + 1) + get16(FLASH + offset + 2) + get64(FLASH + offset));
}

static void write_buffer(u64 first, u64 second, u32 last_command) {
  command(first, WRITE_BUFFER);
  command(first, 1);
  put32(FLASH + first, 0x11223344);
  put32(FLASH + second, 0x55667788);
  command(first, last_command);
  read_cells(first);
}

static void flash(void) {
  command(0, IDENTITY);
  read_words(0, 4);
  read_words(0x400, 2);
  command(0, QUERY);
  read_words(0x40, 0x32);
  read_cells(0);
  command(0x100, ERASE);
  command(0x100, CONFIRM);
  read_cells(0x100);
  command(0x104, PROGRAM);
  put32(FLASH + 0x104, 0x8badf00d);
  read_cells(0x100);
  command(0, LOCK_SETUP);
  command(0, CONFIRM);
  write_buffer(0x200, 0x204, CONFIRM);
  write_buffer(0x300, 0x304, READ_ARRAY);
  command(0, CLEAR_STATUS);
  command(0, READ_STATUS);
  read_cells(0x40000);
}

static void pci(void) {
  for (u64 offset = 0; offset < 0x48; offset += 4) {
    note(get32(PCI + offset));
    put32(PCI + offset, 0xffffffff);
    note(get32(PCI + offset));
    put32(PCI + offset, 0x5a5a5a5a);
    note(get16(PCI + offset) + get8(PCI + offset + 1));
  }
  note(get32(PCI + 0x8000));
}

void main(u64 hart) {
  (void)hart;
  flash();
  pci();
}
