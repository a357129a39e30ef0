// How a kernel that makes keys hands them to the selection of selection.cu, with no trip to the host.
#pragma once
#include "groups.cuh"

constexpr int DIGIT_BITS = 8;
constexpr int DIGITS = 1 << DIGIT_BITS;
constexpr int MOST_PASSES = 64 / DIGIT_BITS;
constexpr Key PRUNED = ~0ull;  // a key that is never kept

// The number and range of the keys that are not PRUNED.
struct KeyStats {
  Key count;
  Key highest;
  Key inverted_lowest;

  DEVICE void add(KeyStats other) {
    count += other.count;
    highest = max(highest, other.highest);
    inverted_lowest = max(inverted_lowest, other.inverted_lowest);
  }
};

// Keys come in batches. They are numbered from 0 on, across all the batches of one selection.
struct Intake {
  KeyStats seen;              // in all batches so far; it must be zeros before the first
  int first_number, num_new;  // of the latest batch
  int num_old, num_kept;      // how many were kept before that batch, and after it

  // Announces a batch, and clears the selection's `counts`, [MOST_PASSES][DIGITS]. The whole grid calls it.
  DEVICE void open(int first, int size, int* counts) {
    const int thread = Warp::in_grid() * WARP + Warp::rank();
    for (int index = thread; index < MOST_PASSES * DIGITS; index += Warp::total() * WARP) counts[index] = 0;
    if (thread != 0) return;
    first_number = first;
    num_new = size;
    num_old = first ? num_kept : 0;
  }

  // A whole warp calls it, and each lane gives the keys that it has made.
  DEVICE void add(KeyStats own) {
    own = {Warp::sum(own.count), Warp::highest(own.highest), Warp::highest(own.inverted_lowest)};
    if (Warp::rank() != 0 || own.count == 0) return;
    atomicAdd(&seen.count, own.count);
    atomicMax(&seen.highest, own.highest);
    atomicMax(&seen.inverted_lowest, own.inverted_lowest);
  }
};
