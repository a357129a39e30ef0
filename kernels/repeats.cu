// Automatic mutation: finds the rows that equal an earlier row, and mutates them. A warp is a row.
//
// Equal rows meet in one slot of a hash table, which ends up holding the lowest of their numbers. Rows are
// compared in full, so neither the hash nor the timing of the warps has a say in the result.
//
// The host queues every round without looking. Those after a round that found no repeat return at once.
#include "breed.cu"

constexpr unsigned VACANT = 0xffffffffu;

struct HashTable {
  unsigned* slots;   // [size], all VACANT at first; size is a power of two above the number of rows
  unsigned* spare;   // [size]: the slots of the next round, which this one clears
  int* slot_of;      // [count]
  unsigned* rounds;  // VACANT at first; a round that finds a repeat marks its entry, counted from 0
  int size;

  DEVICE bool is_needless(int attempt) const { return attempt > 1 && rounds[attempt - 2] == VACANT; }
};

DEVICE unsigned hash_of(const int* order, int n) {
  unsigned hash = 0;
  for (int position = Warp::rank(); position < n; position += WARP) {
    hash += static_cast<unsigned>(derive(position, order[position]));
  }
  return Warp::sum(hash);
}

DEVICE bool are_equal(const int* one, const int* other, int n) {
  bool differ = false;
  for (int position = Warp::rank(); position < n; position += WARP)
    differ |= one[position] != other[position];
  return __ballot_sync(ALL_LANES, differ) == 0;
}

KERNEL register_rows(Generation next, HashTable known, int attempt) {
  if (known.is_needless(attempt)) return;
  for (int slot = Warp::in_grid() * WARP + Warp::rank(); slot < known.size; slot += Warp::total() * WARP)
    known.spare[slot] = VACANT;
  for (int row = Warp::in_grid(); row < next.count; row += Warp::total()) {
    const unsigned number = row, mask = known.size - 1;
    unsigned slot = hash_of(next.order(row), next.num_jobs) & mask;
    for (;; slot = (slot + 1) & mask) {
      unsigned holder = 0;
      if (Warp::rank() == 0) holder = atomicCAS(&known.slots[slot], VACANT, number);
      holder = __shfl_sync(ALL_LANES, holder, 0);
      if (holder == VACANT || are_equal(next.order(row), next.order(holder), next.num_jobs)) break;
    }
    if (Warp::rank() == 0) {
      atomicMin(&known.slots[slot], number);
      known.slot_of[row] = slot;
    }
  }
}

KERNEL mutate_repeats(Generation next, HashTable known, int attempt, Key seed) {
  if (known.is_needless(attempt)) return;
  for (int row = next.elite + Warp::in_grid(); row < next.count; row += Warp::total()) {
    if (known.slots[known.slot_of[row]] == static_cast<unsigned>(row)) continue;
    next.mutate(row, key_of(seed, row, attempt), 0);
    if (Warp::rank() == 0) atomicExch(&known.rounds[attempt - 1], 0u);
  }
}
