// Rank coding, as in gpusched/backends/reference/ranks.py. An order is kept beside its keys.
#pragma once
#include "moves.cuh"

constexpr int KEY_RANGE = 1 << 30;
constexpr int BLEND_BITS = 16;
constexpr int MOST_BLEND = (1 << BLEND_BITS) / 10;

// Rises along an order.
DEVICE long long rank_of(int job_key, int job) { return static_cast<long long>(job_key) << 32 | job; }

// The insert that a random job's random new key amounts to; j may equal i. It takes the draws `slot` and
// `slot + 1`.
DEVICE Ends rekeying(const int* order, const int* keys, int n, Key key, int slot) {
  const int i = below(key, slot, n);
  const long long rank = rank_of(below(key, slot + 1, KEY_RANGE), order[i]);
  int low = 0;
  for (int high = n; low < high;) {
    const int middle = (low + high) / 2, job = order[middle];
    if (rank_of(keys[job], job) < rank) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return {i, low - (low > i)};
}

// Makes that change. The whole warp calls it, and may read the result on return.
DEVICE void rekey(int* order, int* keys, int n, Key key, int slot) {
  const Ends ends = rekeying(order, keys, n, key, slot);
  __syncwarp();
  if (Warp::rank() == 0) keys[order[ends.i]] = below(key, slot + 1, KEY_RANGE);
  make_move<Warp>(order, INSERT, ends.i, ends.j);
}

// The crossover. A lane is a job.
DEVICE void blend(int* keys, const int* first, const int* second, int n, Key key) {
  const long long weight = below(key, 2, 2 * MOST_BLEND + 1) - MOST_BLEND;
  for (int job = Warp::rank(); job < n; job += WARP) {
    const int mixed = second[job] + static_cast<int>(weight * (first[job] - second[job]) >> BLEND_BITS);
    keys[job] = min(max(mixed, 0), KEY_RANGE - 1);
  }
}

// Writes the order of the keys, by an odd-even transposition sort of a similar order. A lane is a pair.
DEVICE void decode(int* order, const int* keys, const int* similar, int n) {
  copy<Warp>(order, similar, n);
  for (int parity = 0, calm_passes = 0; calm_passes < 2; parity ^= 1) {
    __syncwarp();
    bool swapped = false;
    for (int position = 2 * Warp::rank() + parity; position + 1 < n; position += 2 * WARP) {
      const int early = order[position], late = order[position + 1];
      if (rank_of(keys[early], early) < rank_of(keys[late], late)) continue;
      order[position] = late;
      order[position + 1] = early;
      swapped = true;
    }
    calm_passes = __ballot_sync(ALL_LANES, swapped) ? 0 : calm_passes + 1;
  }
  __syncwarp();
}
