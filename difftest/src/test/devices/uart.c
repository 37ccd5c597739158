// The 16550. It hears itself through the loopback, so no key is needed.
#include "board.h"

static void set_format(u64 divisor, u64 format) {
  put8(LCR, LCR_DIVISOR);
  put8(DLL, divisor);
  put8(DLM, divisor >> 8);
  put8(LCR, format);
}

// So slow that bytes in the FIFO never time out.
static void slow_down(void) {
  set_format(0x7000, 3);
}

static void at_reset(void) {
  for (u64 address = DATA; address <= SCR + 1; address++) note(get8(address));
  read_each_width(MCR);
  put8(LCR, LCR_DIVISOR);
  note(get8(DLL));
  note(get8(DLM));
  put8(LCR, 0);
}

// Reads the clock all the while, which holds the emulator's timeout to the moment of QEMU's.
static void time_out(u64 pace) {
  put8(MCR, MCR_LOOPBACK);
  put8(IER, IER_RECEIVED);
  put8(FCR, 0xc3);
  for (int i = 0; i < 2; i++) put8(DATA, 'a' + i);
  for (int i = 0; i < 2; i++) {
    do {
      csr(time);
      spin(pace);
    } while (get8(IIR) & 1);
    csr(time);
    note(get8(IIR));
    drain(0);
    note(get8(DATA));
    note(get8(IIR));
  }
  // The FIFO is empty, so nothing more times out.
  spin(40 * pace);
  csr(time);
  note(get8(IIR));
  drain(0);
}

static void timeouts(void) {
  static const struct { u16 divisor, format, pace; } settings[] = {
      {1, 0, 20}, {1, 3, 20}, {2, 7, 40}, {3, 0x0a, 60}, {1, 0x1d, 20}, {0x101, 1, 6000}, {0, 2, 3000}};
  for (u64 i = 0; i < COUNT(settings); i++) {
    set_format(settings[i].divisor, settings[i].format);
    time_out(settings[i].pace);
  }
}

// A timeout wakes a hart, waits while it is masked, and is forgotten when the FIFO is cleared.
static void timeouts_unseen(void) {
  set_format(1, 3);
  put8(DATA, 'w');
  csr_write(mie, MEI);
  wfi();
  csr_write(mie, 0);
  drain(0);
  put8(IER, 0);
  note(get8(IIR));
  put8(IER, IER_RECEIVED);
  note(get8(IIR));
  put8(FCR, 0xc3);
  note(get8(IIR));
  drain(0);
  for (int fifos = 1; fifos >= 0; fifos--) {
    put8(DATA, 'x');
    put8(FCR, fifos ? 0xc3 : 0);
    if (!fifos) put8(DATA, 'y');
    csr(time);
    spin(4000);
    csr(time);
    note(get8(IIR));
    drain(0);
  }
}

// Fills the FIFO past its end, and empties it past its start.
static void fill(u64 control) {
  put8(MCR, MCR_LOOPBACK);
  put8(FCR, control);
  put8(IER, 5);
  for (int i = 0; i < 18; i++) {
    put8(DATA, 0xf0 + 7 * i);
    note(get8(IIR));
    drain(0);
  }
  for (int i = 0; i < 18; i++) {
    note(get8(LSR));
    drain(0);
    note(get8(DATA));
    note(get8(IIR));
    drain(0);
  }
}

static void any_access(void) {
  u64 address = random_below(4) ? DATA + random_below(8) : DATA;
  u64 value = random_below(256);
  int has_divisor = get8(LCR) & LCR_DIVISOR;
  if (random_below(2)) {
    note(get8(address));
  } else if (address == DLM && has_divisor) {
    put8(address, value | 0x40);
  } else if (address == LCR) {
    put8(address, random_below(2) ? value : value & ~LCR_DIVISOR);
  } else if (address == DATA && !(get8(MCR) & MCR_LOOPBACK)) {
    put8(address, 'a' + value % 26);
  } else {
    put8(address, value);
  }
  drain(0);
}

void main(u64 hart) {
  put64(MTIMECMP(hart), NEVER);
  route(UART_SOURCE, 0);
  at_reset();
  report("reset");
  for (int byte = 0; byte < 256; byte++) put8(DATA, byte);
  drain(0);
  timeouts();
  timeouts_unseen();
  report("\ntimeouts");
  slow_down();
  for (u64 level = 0; level < 4; level++) fill(level << 6 | 3);
  fill(0);
  report("fifo");
  for (int i = 0; i < 2500; i++) any_access();
  report("\nregisters");
}
