#include "instruction.h"

#include <stdlib.h>

#include "channel.h"
#include "cpu.h"
#include "ram.h"

enum { BUCKET_BITS = 18, RA = 1, SP = 2 };
enum { ECALL = 0x73, EBREAK = 0x100073, SWAP = 1, SET = 2 };
enum { MRET = 0x30200073, SRET = 0x10200073, WFI = 0x10500073, SFENCE_FUNCT7 = 9 };
enum opcode {
  LOAD = 0x03, LOAD_FP = 0x07, MISC_MEM = 0x0f, OP_IMM = 0x13, AUIPC = 0x17, OP_IMM_32 = 0x1b, STORE = 0x23,
  STORE_FP = 0x27, AMO = 0x2f, OP = 0x33, LUI = 0x37, OP_32 = 0x3b, BRANCH = 0x63, JALR = 0x67,
  JAL = 0x6f, SYSTEM = 0x73, MADD = 0x43, MSUB = 0x47, NMSUB = 0x4b, NMADD = 0x4f, OP_FP = 0x53,
};

static struct instruction *buckets[1 << BUCKET_BITS];

static uint32_t field(uint32_t bits, int high, int low) {
  return bits >> low & ((1u << (high - low + 1)) - 1);
}

// Bit `from` of the instruction as the sign of a value, in which it is bit `to`.
static int32_t sign(uint32_t bits, int from, int to) { return -(field(bits, from, from) << to); }

static void describe_system(struct instruction *it) {
  enum { PRIVILEGED = 0 };
  uint32_t bits = it->bits, operation = field(bits, 13, 12);
  if (operation == PRIVILEGED) {
    it->traits |= bits == MRET ? IS_MRET : bits == SRET ? IS_SRET : bits == WFI ? IS_WFI : 0;
    it->traits |= field(bits, 31, 25) == SFENCE_FUNCT7 ? IS_SFENCE : 0;
    it->traits |= bits == ECALL || bits == EBREAK ? ALWAYS_TRAPS : 0;
    return;
  }
  it->rd = field(bits, 11, 7);
  it->csr = field(bits, 31, 20);
  if (operation == SWAP || it->rs1 != 0)
    it->traits |= WRITES_CSR;
}

uint64_t instruction_csr_result(const struct instruction *it, uint64_t old, uint64_t rs1_value) {
  uint64_t operation = field(it->bits, 13, 12), operand = field(it->bits, 14, 14) ? it->rs1 : rs1_value;
  return operation == SWAP ? operand : operation == SET ? old | operand : old & ~operand;
}

static bool gives_integer(uint32_t bits) {
  enum { COMPARE = 0x14, CONVERT_TO_INTEGER = 0x18, MOVE_OR_CLASSIFY = 0x1c };
  uint32_t operation = field(bits, 31, 27);
  return field(bits, 6, 0) == OP_FP &&
         (operation == COMPARE || operation == CONVERT_TO_INTEGER || operation == MOVE_OR_CLASSIFY);
}

static void describe_full(struct instruction *it) {
  enum { LR = 2, CACHE_BLOCK = 2 };
  uint32_t bits = it->bits, rd = field(bits, 11, 7);
  it->next = it->jump = 4;
  it->rs1 = field(bits, 19, 15);
  it->rs2 = field(bits, 24, 20);
  switch (field(bits, 6, 0)) {
  case LUI: case AUIPC: case OP_IMM: case OP_IMM_32: case OP: case OP_32:
    it->rd = rd;
    break;
  case AMO:
    it->traits |= ACCESSES_MEMORY | (field(bits, 31, 27) == LR ? 0 : LOADS_AND_THEN_STORES);
    it->rd = rd;
    break;
  case LOAD:
    it->traits |= ACCESSES_MEMORY;
    it->rd = rd;
    break;
  case STORE:
    it->traits |= ACCESSES_MEMORY;
    it->store_size = 1 << field(bits, 13, 12);
    it->store_offset = sign(bits, 31, 11) | field(bits, 30, 25) << 5 | rd;
    break;
  case MISC_MEM:
    it->traits |= field(bits, 14, 12) == CACHE_BLOCK ? ACCESSES_MEMORY : 0;
    break;
  case LOAD_FP:
    it->traits |= ACCESSES_MEMORY | LOADS_FLOAT;
    it->rd = FIRST_FLOAT + rd;
    break;
  case STORE_FP:
    it->traits |= ACCESSES_MEMORY;
    it->rs2 += FIRST_FLOAT;
    break;
  case MADD: case MSUB: case NMSUB: case NMADD: case OP_FP:
    it->traits |= COMPUTES_FLOAT;
    it->rd = gives_integer(bits) ? rd : FIRST_FLOAT + rd;
    break;
  case BRANCH:
    it->jump = sign(bits, 31, 12) | field(bits, 7, 7) << 11 | field(bits, 30, 25) << 5 |
               field(bits, 11, 8) << 1;
    break;
  case JAL:
    it->rd = rd;
    it->next = it->jump = sign(bits, 31, 20) | field(bits, 19, 12) << 12 |
                          field(bits, 20, 20) << 11 | field(bits, 30, 21) << 1;
    break;
  case JALR:
    it->rd = rd;
    it->traits |= JUMPS_BY_REGISTER;
    it->jump = (int32_t)bits >> 20;
    break;
  case SYSTEM:
    describe_system(it);
    break;
  }
}

// c.jr, c.jalr, c.mv, c.add and c.ebreak share one opcode.
static void describe_register_form(struct instruction *it) {
  uint32_t first = field(it->bits, 11, 7);
  if (it->rs2 != 0) {
    it->rd = first;
  } else if (first != 0) {
    it->rd = field(it->bits, 12, 12) ? RA : 0;
    it->rs1 = first;
    it->jump = 0;
    it->traits |= JUMPS_BY_REGISTER;
  } else {
    it->traits |= ALWAYS_TRAPS;
  }
}

// c.fld, c.fsd and c.sw, and their forms on the stack.
static void describe_compressed_access(struct instruction *it, bool on_stack) {
  enum { FLD = 1, FSD = 5, SW = 6 };
  uint32_t bits = it->bits, function = field(bits, 15, 13);
  it->traits |= ACCESSES_MEMORY | (function == FLD ? LOADS_FLOAT : 0);
  it->rs1 = on_stack ? SP : 8 + field(bits, 9, 7);
  if (function == FLD) {
    it->rd = FIRST_FLOAT + (on_stack ? field(bits, 11, 7) : it->rs2);
  } else if (function == FSD) {
    it->rs2 += FIRST_FLOAT;
  } else if (function == SW) {
    it->store_size = 4;
    it->store_offset = on_stack ? field(bits, 8, 7) << 6 | field(bits, 12, 9) << 2
                                : field(bits, 5, 5) << 6 | field(bits, 12, 10) << 3 | field(bits, 6, 6) << 2;
  }
}

static void describe_compressed(struct instruction *it) {
  uint32_t bits = it->bits, quadrant = field(bits, 1, 0), function = field(bits, 15, 13);
  bool loads_integer = function == 2 || function == 3;
  it->next = it->jump = 2;
  if (quadrant != 1) {
    it->rs2 = quadrant == 0 ? 8 + field(bits, 4, 2) : field(bits, 6, 2);
    if (function == 0 || loads_integer)
      it->rd = quadrant == 0 ? it->rs2 : field(bits, 11, 7);
    if (function != 0 && function != 4)
      describe_compressed_access(it, quadrant == 2);
    if (quadrant == 2 && function == 4)
      describe_register_form(it);
  } else if (function <= 4) {
    it->rd = function == 4 ? 8 + field(bits, 9, 7) : field(bits, 11, 7);
  } else if (function == 5) {
    it->next = it->jump = sign(bits, 12, 11) | field(bits, 8, 8) << 10 | field(bits, 10, 9) << 8 |
                          field(bits, 6, 6) << 7 | field(bits, 7, 7) << 6 | field(bits, 2, 2) << 5 |
                          field(bits, 11, 11) << 4 | field(bits, 5, 3) << 1;
  } else {
    it->jump = sign(bits, 12, 8) | field(bits, 6, 5) << 6 | field(bits, 2, 2) << 5 |
               field(bits, 11, 10) << 3 | field(bits, 4, 3) << 1;
  }
}

const struct instruction *instruction_describe(uint64_t pc, uint32_t bits, bool starts_block) {
  uint16_t position = starts_block ? STARTS_BLOCK : 0;
  uint64_t hash = (pc ^ (uint64_t)bits << 24) * 0x9e3779b97f4a7c15;
  struct instruction **bucket = &buckets[hash >> (64 - BUCKET_BITS)];
  for (struct instruction *it = *bucket; it; it = it->same_hash)
    if (it->pc == pc && it->bits == bits && (it->traits & STARTS_BLOCK) == position)
      return it;

  struct instruction *it = malloc(sizeof *it);
  if (!it)
    give_up("cannot describe an instruction", "out of memory");
  *it = (struct instruction){.pc = pc, .bits = bits, .traits = position, .same_hash = *bucket};
  if (field(bits, 1, 0) == 3)
    describe_full(it);
  else
    describe_compressed(it);
  it->header = RECORD_STEP | it->rd << OPERAND_SHIFT | pc % PAGE_BYTES << STEP_PC_SHIFT | (uint64_t)bits << STEP_BITS_SHIFT;
  return *bucket = it;
}
