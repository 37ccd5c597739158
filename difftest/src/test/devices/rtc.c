// The Goldfish real-time clock.
#include "board.h"

static u64 now(void) {
  u64 low = get32(TIME_LOW);
  return get32(TIME_HIGH) << 32 | low;
}

static void set_alarm(u64 time) {
  put32(ALARM_HIGH, time >> 32);
  put32(ALARM_LOW, time);
}

static void look(void) {
  note(get32(ALARM_STATUS));
  note(get32(RTC_ENABLED));
  drain(0);
}

static void outwait(u64 nanos) {
  for (u64 start = now(); now() - start < nanos;) spin(50);
  look();
}

static void registers(void) {
  note(now() >> 28);
  for (u64 address = ALARM_LOW; address <= CLEAR_INTERRUPT + 8; address += 4) read_each_width(address);
  set_alarm(0x7654321089abcdef);
  note(get32(ALARM_LOW));
  note(get32(ALARM_HIGH));
  put64(RTC_ENABLED, 0);
  note(get32(ALARM_STATUS));
  put64(ALARM_LOW, 0x7000000011223344);
  note(get64(ALARM_LOW));
  note(get64(TIME_LOW) >> 28);
  put32(ALARM_STATUS, 0);
  put8(CLEAR_ALARM, 1);
  note(get32(ALARM_STATUS));
  put32(CLEAR_ALARM, 1);
  look();
}

static void any_event(void) {
  switch (random_below(6)) {
    case 0: set_alarm(now() + 4000000000); break;
    case 1: set_alarm(now() - random_below(2)); break;
    case 2: case 3: put32(RTC_ENABLED, random_below(4)); break;
    case 4: put32(CLEAR_ALARM, 0); break;
    default: put32(CLEAR_INTERRUPT, 0);
  }
  look();
}

static void alarms(void) {
  put32(RTC_ENABLED, 1);
  put32(CLEAR_INTERRUPT, 1);
  drain(0);
  set_alarm(now() + 20000);
  while (get32(ALARM_STATUS)) now();
  now();
  look();
  set_alarm(now() + 20000);
  outwait(40000);
  set_alarm(now() + 20000);
  put32(CLEAR_ALARM, 1);
  outwait(40000);
  set_alarm(now() + 3000000);
  csr_write(mie, MEI);
  csr_set(mstatus, MIE);
  wfi();
  csr_clear(mstatus, MIE);
  now();
  look();
}

// The high half is kept when the low one is read. An alarm keeps the time that it has left.
static void setting_the_time(void) {
  set_alarm(now() + 100000);
  put32(TIME_HIGH, 5);
  put32(TIME_LOW, 0xffff0000);
  note(get32(TIME_HIGH));
  note(now() >> 16);
  look();
  spin(4000);
  note(get32(TIME_HIGH));
  note(now() >> 20);
  look();
  // The low half comes round twice in a sleep.
  put64(MTIMECMP(0), csr(time) + 100000000);
  csr_write(mie, MTI);
  wfi();
  note(now() >> 28);
}

void main(u64 hart) {
  put64(MTIMECMP(hart), NEVER);
  route(RTC_SOURCE, 0);
  registers();
  for (int i = 0; i < 200; i++) any_event();
  report("registers");
  alarms();
  report("alarms");
  setting_the_time();
  report("time");
}
