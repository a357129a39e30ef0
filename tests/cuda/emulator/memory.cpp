// Checks every load and store of a kernel: for its bounds, for a value to read, and for a race.
//
// Kernels are built with -fsanitize=thread but not linked to its library, so g++ calls the hooks at the end
// of this file. Each word of memory remembers who last wrote it and who has read it. Two accesses by
// different threads race if one is a write and no barrier or launch lies between them. That holds however
// the threads happened to be scheduled.
#include "memory.h"

#include <link.h>

#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <map>
#include <vector>

#include "runtime.h"

namespace emulator {
namespace {

using Time = std::uint64_t;

constexpr Time NEVER = 0;
constexpr int POISON = 0xCD;
constexpr std::size_t GAP = 256;

struct Stamp {
  Time time : 52;
  Time thread : 11;
  Time atomic : 1;
};

struct History {
  Stamp write, read, earlier_read;
};

struct Region {
  const char* start;
  std::size_t bytes;
  int word_bits;  // a history covers 2^word_bits bytes
  int device;
  std::vector<History> histories;

  bool holds(const char* address, std::size_t size) const {
    return address >= start && address < start + bytes && address + size <= start + bytes;
  }
};

std::map<const char*, Region> allocations;
Region* recent[64];  // a cache for look-ups in `allocations`
Region shared{nullptr, 0, 1, 0, {}};
const char *unrequested, *dynamic_end;  // the part of dynamic shared memory that the launch did not ask for
int current_device;

// The clock advances at each of these events.
Time now = 1, launch_began, block_began, block_ordered, warp_ordered[MAX_THREADS / WARP];

bool in_own_warp(Stamp stamp) {
  return stamp.time >= block_began && stamp.thread / WARP == current_thread / WARP;
}

// Whether the access is sure to be over before what the current thread does now.
bool is_ordered(Stamp stamp) {
  if (stamp.time < launch_began) return true;
  if (stamp.time < block_began) return false;
  if (stamp.thread == current_thread || stamp.time < block_ordered) return true;
  return in_own_warp(stamp) && stamp.time < warp_ordered[current_thread / WARP];
}

// How much it would take to order the access before all that is to come.
int distance(Stamp stamp) {
  return is_ordered(stamp) ? 0 : in_own_warp(stamp) ? 1 : stamp.time >= block_began ? 2 : 3;
}

void check(History& history, Access kind, bool is_shared) {
  const char* space = is_shared ? "shared" : "global";
  if (is_shared && history.write.time < block_began) history = {};  // it was another block's memory
  if (kind != Access::WRITE && history.write.time == NEVER) fail("read of uninitialised %s memory", space);
  const bool atomic = kind == Access::ATOMIC;
  if (!is_ordered(history.write) && !(atomic && history.write.atomic))
    fail("race with a write to %s memory", space);

  const Stamp stamp{now, static_cast<Time>(current_thread), atomic};
  if (kind == Access::READ) {
    if (distance(history.read) > distance(history.earlier_read)) history.earlier_read = history.read;
    history.read = stamp;
  } else {
    if (!is_ordered(history.read) || !is_ordered(history.earlier_read))
      fail("race with a read of %s memory", space);
    if (is_ordered(history.write)) history.write = stamp;  // else keep the atomic that is still unordered
  }
}

Region* allocation_at(const char* address, std::size_t bytes) {
  Region*& cached = recent[reinterpret_cast<std::uintptr_t>(address) / 256 % std::size(recent)];
  if (cached && cached->holds(address, bytes)) return cached;
  auto after = allocations.upper_bound(address);
  if (after == allocations.begin() || !std::prev(after)->second.holds(address, bytes)) return nullptr;
  return cached = &std::prev(after)->second;
}

template <class Visit>
void each_history(Region& region, const char* address, std::size_t bytes, Visit visit) {
  const std::size_t offset = address - region.start;
  for (std::size_t word = offset >> region.word_bits; word << region.word_bits < offset + bytes; word++) {
    visit(region.histories[word]);
  }
}

// A kernel's shared memory is the thread-local segment of its library, which holds `dynamic`.
int find_shared(dl_phdr_info* library, std::size_t, void* dynamic) {
  for (int index = 0; index < library->dlpi_phnum; index++) {
    if (library->dlpi_phdr[index].p_type != PT_TLS) continue;
    shared.start = static_cast<const char*>(library->dlpi_tls_data);
    shared.bytes = library->dlpi_phdr[index].p_memsz;
    if (shared.start && shared.holds(static_cast<const char*>(dynamic), 1)) return 1;
  }
  return 0;
}

}  // namespace

void begin_launch(int device, char* dynamic, std::size_t dynamic_bytes) {
  launch_began = ++now;
  current_device = device;
  dl_iterate_phdr(find_shared, dynamic);
  if (shared.histories.size() < shared.bytes) shared.histories.resize(shared.bytes);
  unrequested = dynamic + dynamic_bytes;
  dynamic_end = dynamic + MAX_DYNAMIC_BYTES;
}

void begin_block() { block_began = ++now; }

void order_block() { block_ordered = ++now; }

void order_warp(int warp) { warp_ordered[warp] = ++now; }

void access(const void* pointer, unsigned long bytes, Access kind) {
  const char* address = static_cast<const char*>(pointer);
  if (address >= stacks[current_thread] && address < stacks[current_thread] + STACK_BYTES) return;
  const bool is_shared = shared.holds(address, bytes);
  if (is_shared && address + bytes > unrequested && address < dynamic_end)
    fail("out of bounds in shared memory");
  Region* region = is_shared ? &shared : allocation_at(address, bytes);
  if (!region) fail("out of bounds: %lu bytes at %p", bytes, pointer);
  if (!is_shared && region->device != current_device) fail("access to the memory of another device");
  each_history(*region, address, bytes, [&](History& history) { check(history, kind, is_shared); });
}

extern "C" {

// Aligned as cudaMalloc aligns, with a gap on each side that belongs to nothing.
char* emulator_allocate(std::size_t bytes, int device) {
  char* start = static_cast<char*>(std::aligned_alloc(GAP, (bytes / GAP + 3) * GAP)) + GAP;
  std::memset(start, POISON, bytes);
  allocations[start] = {start, bytes, 2, device, std::vector<History>((bytes + 3) / 4)};
  return start;
}

void emulator_free(char* start) {
  allocations.erase(start);
  std::memset(recent, 0, sizeof recent);
  std::free(start - GAP);
}

// Records a write by the host. Returns whether the bytes lie inside one allocation.
bool emulator_host_writes(const char* address, std::size_t bytes) {
  Region* region = allocation_at(address, bytes);
  if (region)
    each_history(*region, address, bytes, [](History& history) { history.write = {now, 0, false}; });
  return region;
}

// Returns whether the bytes lie inside one allocation and have all been written.
bool emulator_host_reads(const char* address, std::size_t bytes) {
  Region* region = allocation_at(address, bytes);
  bool written = region;
  if (region)
    each_history(*region, address, bytes, [&](History& history) { written &= history.write.time != NEVER; });
  return written;
}

std::size_t emulator_static_shared_bytes(char* dynamic) {
  dl_iterate_phdr(find_shared, dynamic);
  return shared.bytes - MAX_DYNAMIC_BYTES;
}

#define HOOKS(bytes)                                                               \
  void __tsan_read##bytes(void* address) { access(address, bytes, Access::READ); } \
  void __tsan_write##bytes(void* address) { access(address, bytes, Access::WRITE); }
HOOKS(1)
HOOKS(2)
HOOKS(4)
HOOKS(8)
HOOKS(16)
void __tsan_read_range(void* address, std::size_t bytes) { access(address, bytes, Access::READ); }
void __tsan_write_range(void* address, std::size_t bytes) { access(address, bytes, Access::WRITE); }
void __tsan_init() {}

}  // extern "C"
}  // namespace emulator
