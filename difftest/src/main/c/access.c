#include "access.h"

#include <string.h>

#include "channel.h"
#include "hart.h"
#include "hold.h"
#include "qemu_api.h"
#include "ram.h"

enum { KEPT_PAGES = 256, SHAPE_BITS = 8 };

// Asking QEMU costs more than the access did, so its answers are kept as a TLB would keep them.
// A tag is a virtual page, with the epoch of the answer in place of the offset. An answer holds only while
// its PTE stays the same, since QEMU may walk the table again at any time.
static struct page {
  uint64_t tag, to_physical, pte;
  const uint64_t *leaf;
} pages[2][KEPT_PAGES]; // for loads, and for stores
static uint64_t epoch = 1;

// What QEMU's opaque descriptions of accesses mean, in a step's header bits.
static struct shape {
  uint32_t info, bits;
} shapes[1 << SHAPE_BITS];

void access_forget_pages(void) {
  if (++epoch == PAGE_BYTES) {
    memset(pages, 0, sizeof pages);
    epoch = 1;
  }
}

static struct page *page_for(uint64_t address, bool stores) { return &pages[stores][address / PAGE_BYTES % KEPT_PAGES]; }

static struct shape *shape_for(uint32_t info) { return &shapes[info * 0x9e3779b1u >> (32 - SHAPE_BITS)]; }

static uint64_t tag_of(uint64_t address) { return (address & -PAGE_BYTES) | epoch; }

static unsigned size_of(uint64_t bits) { return 1 << (bits >> STEP_SIZE_SHIFT & 3); }

// Where a page has several PMP rules, QEMU keeps no TLB entry by which to answer: 10.0 says nothing,
// and 7.2 names the last device. A walk then has the answer: QEMU's own if it offers one.
static uint64_t physical_address(uint32_t info, uint64_t address) {
  struct qemu_hwaddr *place = qemu_plugin_get_hwaddr(info, address);
  if (place && !qemu_plugin_hwaddr_is_io(place)) {
    uint64_t physical = qemu_plugin_hwaddr_phys_addr(place);
    // QEMU 7.2 misplaces the ROM.
    if (cpu_has_register_api || ram_contains(physical, 1))
      return physical;
  } else if (place && cpu_has_register_api) {
    return qemu_plugin_hwaddr_phys_addr(place);
  }
  uint64_t walked;
  if (newer_api.translate_vaddr && newer_api.translate_vaddr(address, &walked))
    return walked;
  return ram_translate(state_data_satp(&running.state), address);
}

// The value of an access that lies outside RAM, or in two pages of it.
static uint64_t scattered_value(uint32_t info, unsigned size, bool stores) {
  if (cpu_has_register_api)
    return low_bytes(newer_api.mem_get_value(info).low, size);
  if (!ram_contains(running.physical, 1)) {
    running.loads_from_device = !stores;
    return low_bytes(cpu_register(running.id, running.last.instruction->rs2), size);
  }
  uint64_t value = 0;
  for (unsigned i = 0; i < size; i++) {
    uint64_t physical = physical_address(info, running.address + i);
    value |= (ram_contains(physical, 1) ? ram_read(physical, 1) : 0) << 8 * i;
  }
  return value;
}

INLINE void note(uint64_t bits, uint64_t value) {
  running.access |= bits;
  *(bits & STEP_STORES ? &running.stored : &running.loaded) = value;
}

static void answer_store(void) {
  if (running.physical == shared->notify_address)
    hold_after_store(HOLD_DISK);
  else if (running.physical == shared->finisher || running.physical == shared->tohost)
    hold_after_store(HOLD_REPORT);
}

static void keep_answer(const struct walk *walk, uint64_t address) {
  static const uint64_t no_leaf;
  const uint64_t *leaf = walk->last ? walk->last : &no_leaf;
  *page_for(address, false) = (struct page){tag_of(address), running.physical - address, *leaf, leaf};
  if (walk_serves(walk, true, false))
    *page_for(address, true) = *page_for(address, false);
}

static COLD void ask_qemu(uint32_t info, uint64_t address) {
  bool stores = qemu_plugin_mem_is_store(info);
  uint32_t bits = (stores ? STEP_STORES : STEP_LOADS) | qemu_plugin_mem_size_shift(info) << STEP_SIZE_SHIFT;
  *shape_for(info) = (struct shape){info, bits};
  unsigned size = size_of(bits);
  running.physical = physical_address(info, address);
  struct walk walk = ram_walk(state_data_satp(&running.state), address);
  if (walk.physical != running.physical || !walk_serves(&walk, stores, running.state.privilege == USER))
    running.access |= STEP_STALE;
  if (ram_contains(running.physical, size) && same_page(address, address + size - 1)) {
    note(bits, ram_read(running.physical, size));
    if (!same_page(running.physical, shared->tohost) && !(running.access & STEP_STALE))
      keep_answer(&walk, address);
  } else {
    note(bits, scattered_value(info, size, stores));
    attend_to_next();
  }
  if (stores)
    answer_store();
}

void access_done(unsigned id, uint32_t info, uint64_t address, void *unused) {
  (void)id, (void)unused;
  const struct shape *shape = shape_for(info);
  const struct page *page = page_for(address, shape->bits & STEP_STORES);
  unsigned size = size_of(shape->bits);
  running.address = address;
  if (unlikely(shape->info != info || page->tag != tag_of(address + size - 1) || *page->leaf != page->pte)) {
    ask_qemu(info, address);
    return;
  }
  running.physical = address + page->to_physical;
  note(shape->bits, ram_read(running.physical, size));
}

void access_at_exit(void) {
  const struct instruction *store = running.last.instruction;
  if (!store || !store->store_size || running.recorded)
    return;
  running.address = cpu_register(running.id, store->rs1) + store->store_offset;
  running.physical = ram_translate(state_data_satp(&running.state), running.address);
  if (running.physical == shared->finisher) {
    note(STEP_STORES | __builtin_ctz(store->store_size) << STEP_SIZE_SHIFT,
         low_bytes(cpu_register(running.id, store->rs2), store->store_size));
    hold_after_store(HOLD_REPORT);
  }
}
