// What must be recorded of an instruction, worked out once when QEMU translates it. This decoder
// shares nothing with the emulator's, so that one mistake cannot hide on both sides.
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum {
  ACCESSES_MEMORY = 1 << 0,
  LOADS_AND_THEN_STORES = 1 << 1,
  JUMPS_BY_REGISTER = 1 << 2,
  WRITES_CSR = 1 << 3,
  IS_MRET = 1 << 4,
  IS_SRET = 1 << 5,
  IS_WFI = 1 << 6,
  STARTS_BLOCK = 1 << 7,
  IS_SFENCE = 1 << 8,
  COMPUTES_FLOAT = 1 << 9,
  LOADS_FLOAT = 1 << 10,
  ALWAYS_TRAPS = 1 << 11,
  IS_FLOAT = COMPUTES_FLOAT | LOADS_FLOAT,
  CHANGES_STATE = WRITES_CSR | IS_MRET | IS_SRET,
};

struct instruction {
  uint64_t pc;
  uint64_t header; // of its step, as far as that is known in advance
  uint32_t bits;
  uint16_t traits;
  uint16_t csr;
  uint8_t rd, rs1, rs2;
  // Only of a store that the test finisher would take.
  uint8_t store_size;
  int16_t store_offset;
  // Where it may go next, from its pc. After JUMPS_BY_REGISTER, `jump` counts from rs1.
  int32_t next, jump;
  struct instruction *same_hash;
};

// What an instruction that writes a CSR makes of its old value.
uint64_t instruction_csr_result(const struct instruction *instruction, uint64_t old, uint64_t rs1_value);

// The description, which lives for ever. Asking again gives the same one, so memory does not grow
// when QEMU translates code anew.
const struct instruction *instruction_describe(uint64_t pc, uint32_t bits, bool starts_block);
