// Fills each cache and table of the emulator past its size, changes what the entries stand for, and uses them again.
#include "board.h"

enum { PAGE = 4096, ENTRIES = 512, WINDOW_PAGES = 2 * ENTRIES };
enum { VALID = 0x01, ANY_ACCESS = 0xcf }; // The second is a leaf, with R, W, X, A and D.
#define WINDOW 0x40000000UL               // Virtual pages that are mapped and remapped.
#define GENERATED 0x80280000UL            // RAM for the code that this program writes.
#define SV39 (8UL << 60)

typedef u64 page[ENTRIES] __attribute__((aligned(PAGE)));
static page root, middle, leaves[2], spare_table, data[2], code[2];

static u64 pte(void *frame, u64 flags) { return (u64)frame >> 2 | flags; }
static void map(u64 index, void *frame) { put64(&leaves[index / ENTRIES][index % ENTRIES], pte(frame, ANY_ACCESS)); }
static u64 window(u64 index) { return WINDOW + index * PAGE; }
static void fence_all(void) { asm volatile("sfence.vma" : : : "memory"); }
static void fence_page(u64 address) { asm volatile("sfence.vma %0" : : "r"(address) : "memory"); }
static void fence_code(void) { asm volatile(".word 0x0000100f" : : : "memory"); }
static u64 call(u64 address, u64 a0, u64 a1) { return ((u64(*)(u64, u64))address)(a0, a1); }

// The few instructions that the generated code needs.
enum { A0 = 10, A1 = 11, A2 = 12, RET = 0x00008067, SKIP_ONE = 0x0080006f, ADD_A2_TO_A0 = 0x00c50533 };
enum { BACK_THREE_IF_A1 = 0xfe059ae3 };
static u32 addi(u32 rd, u32 rs1, int value) { return (u32)value << 20 | rs1 << 15 | rd << 7 | 0x13; }
static u32 lui(u32 rd, u32 value) { return value << 12 | rd << 7 | 0x37; }

enum use { LOADS, STORES, FETCHES, STORES_BESIDE_CODE, USES };

static u64 touch(enum use use, u64 index, u64 value) {
  if (use == LOADS) return get64(window(index));
  if (use == FETCHES) return call(window(index), 0, 0);
  put64(window(index) + PAGE / 2 + 8 * (index % (ENTRIES / 2)), value);
  return 0;
}

// Uses so many pages, moves them all to another frame, and uses them again, the latest first.
static void remap(enum use use, u64 pages, int fences_each) {
  page *frames = use == LOADS || use == STORES ? data : code;
  u64 sum = 0;
  for (int round = 0; round < 2; round++) {
    for (u64 index = 0; index < pages; index++) map(index, frames[round]);
    for (u64 index = 0; index < pages && fences_each; index++) fence_page(window(index));
    if (!fences_each) fence_all();
    for (u64 i = 0; i < pages; i++) sum = 3 * sum + touch(use, round ? pages - 1 - i : i, pages + i + round);
  }
  for (u64 i = ENTRIES / 2; i < ENTRIES; i++) sum = 3 * sum + get64(&frames[0][i]) + 2 * get64(&frames[1][i]);
  note(sum);
}

// A TLB has 256 entries, and keeps a list of the first 32 that were filled.
static void tlbs(void) {
  static const u64 sizes[] = {31, 32, 33, 255, 257, 600};
  for (int i = 0; i < 2; i++) {
    data[i][0] = 5 + i;
    code[i][0] = (u64)RET << 32 | addi(A0, A0, 7 + i);
  }
  fence_code();
  for (enum use use = 0; use < USES; use++) {
    for (u64 i = 0; i < COUNT(sizes); i++) remap(use, sizes[i], 0);
    remap(use, 300, 1);
  }
}

// Lockstep keeps 256 changed tables and 256 fences, to judge a stale translation by. Whether a TLB still has the old
// entry is up to the hart, so that value is not noted.
static void old_tables(void) {
  for (u64 round = 0; round < 300; round++) {
    map(0, data[round & 1]);
    fence_page(window(0));
    note(get64(window(0)));
  }
  for (u64 index = 100; index < 200; index++) map(index, data[0]);
  put64(&middle[2], pte(spare_table, VALID));
  fence_all();
  // The new table's own page is in a crowded TLB for stores when it is first walked.
  for (u64 index = 100; index < 200; index++) put64(window(index) + 8, index);
  put64(&spare_table[0], pte(data[0], ANY_ACCESS));
  note(get64(window(WINDOW_PAGES)));
  put64(&spare_table[0], pte(data[1], ANY_ACCESS));
  get64(window(WINDOW_PAGES));
  fence_all();
  note(get64(window(WINDOW_PAGES)));
}

static void paging(void) {
  root[1] = pte(middle, VALID);
  root[2] = pte((void *)0x80000000UL, ANY_ACCESS);
  for (int i = 0; i < 2; i++) middle[i] = pte(leaves[i], VALID);
  csr_write(satp, SV39 | (u64)root / PAGE);
  fence_all();
  enter(SUPERVISOR);
  tlbs();
  old_tables();
  leave();
}

// Decoded instructions are kept by address and by word, 65,536 of each. The second round rewrites a part.
static void decoding(void) {
  enum { PAIRS = 70000, REWRITTEN = 500 };
  u32 *words = (u32 *)GENERATED;
  for (u32 round = 0; round < 2; round++) {
    for (u32 i = round ? PAIRS - REWRITTEN : 0; i < PAIRS; i++) {
      words[2 * i] = lui(A2, i + round * PAIRS);
      words[2 * i + 1] = ADD_A2_TO_A0;
    }
    words[2 * PAIRS] = RET;
    fence_code();
    note(call(round ? GENERATED + 8 * (PAIRS - 2 * REWRITTEN) : GENERATED, 0, 0));
  }
}

// The translator counts the jumps to 16,384 places.
static void jumps(void) {
  enum { JUMPS = 17000 };
  u32 *words = (u32 *)GENERATED;
  for (u32 i = 0; i < JUMPS; i++) words[2 * i] = SKIP_ONE;
  words[2 * JUMPS] = RET;
  fence_code();
  note(call(GENERATED, 1, 0));
}

// Writes a loop that adds up a number of its own, and runs it for long enough to have it translated.
static void run_loop(u64 address, u32 number) {
  u32 *words = (u32 *)address;
  words[0] = lui(A2, number);
  words[1] = ADD_A2_TO_A0;
  words[2] = addi(A1, A1, -1);
  words[3] = BACK_THREE_IF_A1;
  words[4] = RET;
  fence_code();
  for (int visit = 0; visit < 16; visit++) note(call(address, 0, 6));
}

// The translator keeps 4 regions in a slot, which addresses 32 KiB apart share, and 2,048 compiled regions in all.
static void regions(void) {
  for (u32 round = 0; round < 12; round++) run_loop(GENERATED, round % 6);
  for (u32 round = 0; round < 12; round++) run_loop(GENERATED + round % 6 * 32768, 10 + round % 6);
  for (u32 number = 0; number < 2100; number++) run_loop(GENERATED + number * 20, 100 + number);
  for (u32 number = 0; number < 2100; number += 100) note(call(GENERATED + number * 20, 0, 40));
}

void main(u64 hart) {
  (void)hart;
  paging();
  report("paging");
  decoding();
  jumps();
  regions();
  report("code");
}
