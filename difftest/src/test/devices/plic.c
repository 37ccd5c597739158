// The PLIC, with requests from the UART and the RTC, and the boot ROM. It has the contexts of two harts.
#include "board.h"

enum { CONTEXTS = 4 };

static void registers(void) {
  static const u64 addresses[] = {
      PRIORITY(0), PRIORITY(1), PRIORITY(31), PRIORITY(32), PRIORITY(95), PRIORITY(97), PENDING - 4, PENDING,
      PENDING + 4, PENDING + 12, ENABLE(0) - 4, ENABLE(0), ENABLE(0) + 4, ENABLE(0) + 8, ENABLE(0) + 12, ENABLE(1),
      ENABLE(1) + 8, ENABLE(2) + 4, ENABLE(3), ENABLE(3) + 8, ENABLE(CONTEXTS), THRESHOLD(0) - 4, THRESHOLD(0),
      THRESHOLD(0) + 8, THRESHOLD(1), THRESHOLD(3), CLAIM(3), THRESHOLD(CONTEXTS), CLAIM(CONTEXTS), PLIC + 0x5ffffc,
      PLIC + 0x600000};
  for (u64 i = 0; i < COUNT(addresses); i++) {
    note(get32(addresses[i]));
    put32(addresses[i], 0xfedcba9e - 2 * i);
    note(get32(addresses[i]));
  }
  for (u64 i = 0; i < COUNT(addresses); i++) note(get32(addresses[i]));
  for (u64 i = 0; i < COUNT(addresses); i++) put32(addresses[i], 0);
  read_each_width(PRIORITY(2));
  put8(PRIORITY(2), 1);
  put64(PRIORITY(2), 1);
  note(get32(PRIORITY(2)));
}

static void set_line(int source, int is_high) {
  if (source == UART_SOURCE) {
    put8(IER, 0);
    if (is_high) put8(IER, IER_SENT);
  } else if (is_high) {
    put32(ALARM_LOW, 0);
  } else {
    put32(CLEAR_INTERRUPT, 1);
  }
}

static void any_event(void) {
  static const u32 strangers[] = {0, 1, 32, 32 + UART_SOURCE, 32 + RTC_SOURCE, 95, 96, 1000};
  int source = random_below(2) ? UART_SOURCE : RTC_SOURCE;
  int context = random_below(random_below(2) ? 2 : CONTEXTS);
  switch (random_below(10)) {
    case 0: put32(PRIORITY(source), random_below(4)); break;
    case 1: put32(THRESHOLD(context), random_below(5) / 2); break;
    case 2: put32(ENABLE(context), (random_below(4) | random_below(4)) << UART_SOURCE); break;
    case 3: case 4: set_line(source, random_below(4)); break;
    case 5: case 6: note(get32(CLAIM(context))); break;
    case 7: case 8: put32(CLAIM(context), source); break;
    default: put32(CLAIM(context), strangers[random_below(COUNT(strangers))]);
  }
  note(csr(mip));
  note(get32(PENDING));
}

static void boot_rom(void) {
  for (u64 offset = 0; offset < 96; offset += 8) note(get64(ROM + offset));
  put32(ROM + 24, 0);
  read_each_width(ROM + 24);
  note(get8(ROM + 27));
  read_each_width(ROM + 0xff8);
  read_each_width(ROM + 0x1000);
  read_each_width(ROM + 0xeff8);
  read_each_width(ROM + 0xf000);
  read_each_width(ROM - 8);
}

void main(u64 hart) {
  if (hart != 0) return;
  put64(MTIMECMP(0), NEVER);
  registers();
  report("registers");
  put32(RTC_ENABLED, 1);
  for (int i = 0; i < 2000; i++) any_event();
  report("requests");
  boot_rom();
  report("boot ROM");
}
