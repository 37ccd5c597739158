// The board, and what the programs share. They assert nothing: lockstep compares each value that they read.
#pragma once
#include <stdint.h>

typedef uint8_t u8;
typedef uint16_t u16;
typedef uint32_t u32;
typedef uint64_t u64;

#define ROM 0x1000UL
#define FINISHER 0x100000UL
#define RTC 0x101000UL
#define CLINT 0x2000000UL
#define PLIC 0xc000000UL
#define UART 0x10000000UL
#define VIRTIO 0x10001000UL
#define RAM_END 0x80400000UL

#define MSIP(hart) (CLINT + 4 * (hart))
#define MTIMECMP(hart) (CLINT + 0x4000 + 8 * (hart))
#define MTIME (CLINT + 0xbff8)
#define NEVER (~0UL)

#define PRIORITY(source) (PLIC + 4 * (source))
#define PENDING (PLIC + 0x1000)
#define ENABLE(context) (PLIC + 0x2000 + 0x80 * (context))
#define THRESHOLD(context) (PLIC + 0x200000 + 0x1000 * (context))
#define CLAIM(context) (THRESHOLD(context) + 4)
enum { VIRTIO_SOURCE = 1, UART_SOURCE = 10, RTC_SOURCE = 11 };

enum { DATA = UART, IER, IIR, LCR, MCR, LSR, MSR, SCR, FCR = IIR, DLL = DATA, DLM = IER };
enum { IER_RECEIVED = 1, IER_SENT = 2, LCR_DIVISOR = 0x80, MCR_LOOPBACK = 0x10 };

enum {
  TIME_LOW = RTC,
  TIME_HIGH = RTC + 4,
  ALARM_LOW = RTC + 8,
  ALARM_HIGH = RTC + 12,
  RTC_ENABLED = RTC + 16,
  CLEAR_ALARM = RTC + 20,
  ALARM_STATUS = RTC + 24,
  CLEAR_INTERRUPT = RTC + 28,
};

// The bits of mip and mie, of mstatus, and of menvcfg.
enum { SSI = 1 << 1, MSI = 1 << 3, STI = 1 << 5, MTI = 1 << 7, SEI = 1 << 9, MEI = 1 << 11, ALL_INTERRUPTS = 0xaaa };
enum { SIE = 1 << 1, MIE = 1 << 3, MPIE = 1 << 7, MPP_SHIFT = 11, MPP = 3 << MPP_SHIFT };
#define STCE (1UL << 63)
enum { USER = 0, SUPERVISOR = 1, MACHINE = 3 };

#define COUNT(array) (sizeof(array) / sizeof(array)[0])

// An access that faults gives 77.
#define LOAD(op, address) \
  ({ u64 value_ = 77; asm volatile(op " %0, 0(%1)" : "+r"(value_) : "r"((u64)(address)) : "memory"); value_; })
#define STORE(op, address, value) asm volatile(op " %0, 0(%1)" : : "r"((u64)(value)), "r"((u64)(address)) : "memory")
#define get8(address) LOAD("lbu", address)
#define get16(address) LOAD("lhu", address)
#define get32(address) LOAD("lwu", address)
#define get64(address) LOAD("ld", address)
#define put8(address, value) STORE("sb", address, value)
#define put16(address, value) STORE("sh", address, value)
#define put32(address, value) STORE("sw", address, value)
#define put64(address, value) STORE("sd", address, value)

#define csr(name) ({ u64 value_ = 77; asm volatile("csrr %0, " #name : "+r"(value_) : : "memory"); value_; })
#define CHANGE_CSR(op, name, value) asm volatile(op " " #name ", %0" : : "r"((u64)(value)) : "memory")
#define csr_write(name, value) CHANGE_CSR("csrw", name, value)
#define csr_set(name, bits) CHANGE_CSR("csrs", name, bits)
#define csr_clear(name, bits) CHANGE_CSR("csrc", name, bits)
#define wfi() asm volatile("wfi" : : : "memory")

extern char machine_vectors[], supervisor_vectors[];

// The program. When it returns on hart 0, the run ends.
void main(u64 hart);

// Adds a value that does not depend on timing to this hart's checksum, and gives it back. Traps add their cause.
u64 note(u64 value);

// Prints the checksum. So the console shows whether the emulator alone reads what it reads in lockstep.
void report(const char *part);

// The same numbers in every run.
u64 random_below(u64 limit);

// Takes about twice that many instructions.
void spin(u64 rounds);

// Notes a read of each width.
void read_each_width(u64 address);

// Notes mip and the PLIC's requests, and then claims and completes all that this context has.
void drain(int context);

// Lets a source through to a context.
void route(int source, int context);

// Goes on in a lower mode, until leave().
void enter(u64 mode);
#define leave() asm volatile("ecall" : : : "memory")
