// A small emulator that shows both ways of being checked by Tandem. It is RV64IM with Zicsr, in machine mode alone,
// with RAM and the test finisher. docs/your-emulator.md goes through it.
//
//     tiny IMAGE         runs a flat image, and reports to Tandem through tandem.h if Tandem started it
//     tiny --log IMAGE   prints a commit log instead
#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#include "tandem.h"

typedef uint64_t u64;
typedef int64_t s64;

#define RAM_BASE 0x80000000u
#define RAM_SIZE (16u << 20)
#define FINISHER 0x100000u
#define MISA 0x8000000000001100u

enum { MIE = 1 << 3, MPIE = 1 << 7, MPP = 3 << 11 };
enum cause { NONE = -1, FETCH_MISALIGNED, FETCH_FAULT, ILLEGAL, BREAKPOINT, LOAD_FAULT = 5, STORE_FAULT = 7, ECALL = 11 };

// What one instruction did.
struct step {
    u64 pc, next, tval;
    uint32_t bits;
    int rd;
    bool loads;
    int store_size;
    u64 address, stored;
};

static uint8_t ram[RAM_SIZE];
static u64 x[32], pc = RAM_BASE;
static u64 mstatus = MPP, mie, mtvec, mscratch, mepc, mcause, mtval;
static bool is_finished;

static u64 sign_extend(u64 value, int bits) {
    return (u64)((s64)(value << (64 - bits)) >> (64 - bits));
}

static enum cause raise_with(struct step *step, enum cause cause, u64 tval) {
    step->tval = tval;
    return cause;
}

static enum cause write_rd(struct step *step, u64 value) {
    step->rd = step->bits >> 7 & 31;
    x[step->rd] = step->rd == 0 ? 0 : value;
    return NONE;
}

// ---- Memory. The host is taken to be little-endian.

static bool is_ram(u64 address, int size) {
    return address - RAM_BASE <= RAM_SIZE - (unsigned)size;
}

static enum cause load(struct step *step, u64 address, int funct3) {
    int size = 1 << (funct3 & 3);
    u64 value = 0;

    if (!is_ram(address, size))
        return raise_with(step, LOAD_FAULT, address);
    memcpy(&value, &ram[address - RAM_BASE], size);
    step->loads = true;
    step->address = address;
    return write_rd(step, funct3 < 4 ? sign_extend(value, 8 * size) : value);
}

static enum cause store(struct step *step, u64 address, int size, u64 value) {
    if (address == FINISHER)
        is_finished = true;
    else if (is_ram(address, size))
        memcpy(&ram[address - RAM_BASE], &value, size);
    else
        return raise_with(step, STORE_FAULT, address);
    step->store_size = size;
    step->address = address;
    step->stored = value & ~(u64)0 >> (64 - 8 * size);
    return NONE;
}

// ---- Arithmetic

static u64 compute(int funct3, bool is_alternate, u64 a, u64 b) {
    switch (funct3) {
    case 0: return is_alternate ? a - b : a + b;
    case 1: return a << (b & 63);
    case 2: return (s64)a < (s64)b;
    case 3: return a < b;
    case 4: return a ^ b;
    case 5: return is_alternate ? (u64)((s64)a >> (b & 63)) : a >> (b & 63);
    case 6: return a | b;
    default: return a & b;
    }
}

static u64 multiply_or_divide(int funct3, u64 a, u64 b) {
    u64 high = (u64)((__uint128_t)a * b >> 64);

    switch (funct3) {
    case 0: return a * b;
    case 1: return high - ((s64)a < 0 ? b : 0) - ((s64)b < 0 ? a : 0);
    case 2: return high - ((s64)a < 0 ? b : 0);
    case 3: return high;
    case 4: return b == 0 ? ~(u64)0 : (s64)b == -1 ? -a : (u64)((s64)a / (s64)b);
    case 5: return b == 0 ? ~(u64)0 : a / b;
    case 6: return b == 0 ? a : (s64)b == -1 ? 0 : (u64)((s64)a % (s64)b);
    default: return b == 0 ? a : a % b;
    }
}

// OP, OP-IMM, and their forms on words.
static enum cause arithmetic(struct step *step, bool has_rs2, bool is_word, int funct3, u64 a, u64 b) {
    bool is_shift = (funct3 & 3) == 1;
    int funct7 = has_rs2 || (is_shift && is_word) ? step->bits >> 25 : is_shift ? step->bits >> 25 & ~1u : 0;
    bool is_m = has_rs2 && funct7 == 1;
    bool is_alternate = funct7 == 0x20 && (funct3 == 0 || funct3 == 5);

    if ((funct7 != 0 && !is_m && !is_alternate) || (is_word && funct3 != 0 && (is_m ? funct3 < 4 : !is_shift)))
        return raise_with(step, ILLEGAL, step->bits);
    if (is_word) {
        bool is_unsigned = is_m ? funct3 & 1 : !is_alternate;
        a = is_unsigned ? (uint32_t)a : sign_extend(a, 32);
        b = is_shift && !is_m ? b & 31 : is_unsigned ? (uint32_t)b : sign_extend(b, 32);
    }
    u64 result = is_m ? multiply_or_divide(funct3, a, b) : compute(funct3, is_alternate, a, b);
    return write_rd(step, is_word ? sign_extend(result, 32) : result);
}

// ---- Jumps and traps

static enum cause jump(struct step *step, u64 target, bool links) {
    if (target % 4 != 0)
        return raise_with(step, FETCH_MISALIGNED, target);
    step->next = target;
    return links ? write_rd(step, step->pc + 4) : NONE;
}

static enum cause branch(struct step *step, int funct3, u64 a, u64 b) {
    uint32_t i = step->bits;
    u64 offset = sign_extend((i >> 31) << 12 | (i >> 7 & 1) << 11 | (i >> 25 & 63) << 5 | (i >> 8 & 15) << 1, 13);
    bool holds = funct3 < 4 ? a == b : funct3 < 6 ? (s64)a < (s64)b : a < b;

    if (funct3 == 2 || funct3 == 3)
        return raise_with(step, ILLEGAL, i);
    return holds != (funct3 & 1) ? jump(step, step->pc + offset, false) : NONE;
}

static void enter_trap(struct step *step, enum cause cause) {
    mepc = step->pc;
    mcause = cause;
    mtval = step->tval;
    mstatus = MPP | (mstatus & MIE ? MPIE : 0);
    step->next = mtvec;
}

static enum cause return_from_trap(struct step *step) {
    mstatus = MPP | MPIE | (mstatus & MPIE ? MIE : 0);
    step->next = mepc;
    return NONE;
}

static enum cause access_csr(struct step *step, int funct3) {
    static u64 misa = MISA, zero;
    int number = step->bits >> 20, rs1 = step->bits >> 15 & 31;
    u64 operand = funct3 & 4 ? (u64)rs1 : x[rs1], writable = ~(u64)0, *csr;

    switch (number) {
    case 0x300: csr = &mstatus, writable = MIE | MPIE; break;
    case 0x301: csr = &misa, writable = 0; break;
    case 0x304: csr = &mie, writable = 0x888; break;
    case 0x305: csr = &mtvec, writable = ~(u64)3; break;
    case 0x340: csr = &mscratch; break;
    case 0x341: csr = &mepc, writable = ~(u64)3; break;
    case 0x342: csr = &mcause; break;
    case 0x343: csr = &mtval; break;
    case 0x344: case 0xf11: case 0xf12: case 0xf13: case 0xf14: csr = &zero, writable = 0; break;
    default: return raise_with(step, ILLEGAL, step->bits);
    }
    if (number >= 0xc00 && ((funct3 & 3) == 1 || rs1 != 0))
        return raise_with(step, ILLEGAL, step->bits);
    u64 old = *csr;
    u64 value = (funct3 & 3) == 1 ? operand : (funct3 & 3) == 2 ? old | operand : old & ~operand;
    *csr = (old & ~writable) | (value & writable);
    return write_rd(step, old);
}

static enum cause system_instruction(struct step *step, int funct3) {
    switch (step->bits) {
    case 0x00000073: return raise_with(step, ECALL, 0);
    case 0x00100073: return raise_with(step, BREAKPOINT, step->pc);
    case 0x30200073: return return_from_trap(step);
    case 0x10500073: return NONE; // wfi
    default: return (funct3 & 3) != 0 ? access_csr(step, funct3) : raise_with(step, ILLEGAL, step->bits);
    }
}

static enum cause execute(struct step *step) {
    if (!is_ram(step->pc, 4))
        return raise_with(step, FETCH_FAULT, step->pc);
    memcpy(&step->bits, &ram[step->pc - RAM_BASE], 4);

    uint32_t i = step->bits;
    int funct3 = i >> 12 & 7;
    u64 a = x[i >> 15 & 31], b = x[i >> 20 & 31], immediate = sign_extend(i >> 20, 12);
    switch (i & 0x7f) {
    case 0x03: if (funct3 < 7) return load(step, a + immediate, funct3); break;
    case 0x0f: if (funct3 < 2) return NONE; break; // fence and fence.i
    case 0x13: return arithmetic(step, false, false, funct3, a, immediate);
    case 0x17: return write_rd(step, step->pc + sign_extend(i & 0xfffff000, 32));
    case 0x1b: return arithmetic(step, false, true, funct3, a, immediate);
    case 0x23: if (funct3 < 4) return store(step, a + ((immediate & ~(u64)31) | (i >> 7 & 31)), 1 << funct3, b); break;
    case 0x33: return arithmetic(step, true, false, funct3, a, b);
    case 0x37: return write_rd(step, sign_extend(i & 0xfffff000, 32));
    case 0x3b: return arithmetic(step, true, true, funct3, a, b);
    case 0x63: return branch(step, funct3, a, b);
    case 0x67: if (funct3 == 0) return jump(step, (a + immediate) & ~(u64)1, true); break;
    case 0x6f:
        immediate = (i >> 31) << 20 | (i & 0xff000) | (i >> 20 & 1) << 11 | (i >> 21 & 0x3ff) << 1;
        return jump(step, step->pc + sign_extend(immediate, 21), true);
    case 0x73: return system_instruction(step, funct3);
    }
    return raise_with(step, ILLEGAL, (i & 3) == 3 ? i : i & 0xffff);
}

// ---- The two ways of telling Tandem. An emulator needs only one.

static bool report(void *checker, const struct step *step, enum cause cause) {
    if (cause != NONE)
        return tandem_trap(checker, 0, mcause, mepc, mtval);
    if (step->loads)
        tandem_load(checker, step->address);
    if (step->store_size != 0)
        tandem_store(checker, step->address, step->store_size, step->stored);
    return tandem_retire(checker, 0, 3, step->pc, step->bits, step->rd, x[step->rd]);
}

static void print_line(const struct step *step) {
    printf("core   0: 3 0x%016" PRIx64 " (0x%08" PRIx32 ")", step->pc, step->bits);
    if (step->rd != 0)
        printf(" x%-2d 0x%016" PRIx64, step->rd, x[step->rd]);
    if (step->loads || step->store_size != 0)
        printf(" mem 0x%016" PRIx64, step->address);
    if (step->store_size != 0)
        printf(" 0x%0*" PRIx64, 2 * step->store_size, step->stored);
    putchar('\n');
}

int main(int argc, char **argv) {
    bool prints_log = argc == 3 && strcmp(argv[1], "--log") == 0;
    FILE *image = argc == 2 || prints_log ? fopen(argv[argc - 1], "rb") : NULL;

    if (image == NULL || fread(ram, 1, sizeof ram, image) == 0) {
        fprintf(stderr, "usage: tiny [--log] IMAGE, where IMAGE is a flat image that can be read\n");
        return 2;
    }
    fclose(image);

    void *checker = prints_log ? NULL : tandem_open();
    for (bool stops = false; !stops && !is_finished;) {
        struct step step = {.pc = pc, .next = pc + 4};
        enum cause cause = execute(&step);
        if (cause != NONE)
            enter_trap(&step, cause);
        else if (prints_log)
            print_line(&step);
        stops = report(checker, &step, cause);
        pc = step.next;
    }
    tandem_close(checker);
    return 0;
}
