// The four moves of gpusched/backends/interface.py.
#pragma once
#include "draws.cuh"

enum Move { INSERT, SWAP, ADJACENT, INVERT };

// An order as it would be after the move (i, j), which changes it from `low` to `high`.
struct Moved {
  int low, high;
  int low_source, high_source;  // where the jobs at those two positions come from
  int origin, stride;           // between them, position p takes the job from origin + stride * p

  DEVICE Moved(int move, int i, int j) : low(min(i, j)), high(max(i, j)) {
    const bool forward = move == INSERT && i < j, backward = move == INSERT && i > j;
    low_source = forward ? low + 1 : high;
    high_source = backward ? high - 1 : low;
    origin = move == INVERT ? low + high : forward - backward;
    stride = move == INVERT ? -1 : 1;
  }

  // For a position from `low` to `high - 1`.
  DEVICE int inner_source(int position) const {
    const int shifted = origin + stride * position;
    return position == low ? low_source : shifted;
  }

  // For any position from `low` on.
  DEVICE int source(int position) const {
    const int inner = inner_source(position), outer = position == high ? high_source : position;
    return position < high ? inner : outer;
  }
};

// Makes the move (i, j) in place. The whole group calls it, with no access to `order` still pending, and
// may read the result on return.
template <class Group>
DEVICE void make_move(int* order, int move, int i, int j) {
  const int distance = max(i, j) - min(i, j), ahead = i < j ? 1 : -1;
  if (move == INSERT) {
    const int mover = order[i];
    for (int done = 0; done <= distance; done += Group::size()) {
      const int offset = done + Group::rank(), position = i + ahead * offset;
      const int job = offset < distance ? order[position + ahead] : mover;
      Group::sync();
      if (offset <= distance) order[position] = job;
    }
  } else {
    const int pairs = move == INVERT ? (distance + 1) / 2 : 1;
    for (int pair = Group::rank(); pair < pairs; pair += Group::size()) {
      const int near = i + ahead * pair, far = j - ahead * pair, job = order[near];
      order[near] = order[far];
      order[far] = job;
    }
  }
  Group::sync();
}

// The two positions of a move.
struct Ends {
  int i, j;
};

// A random move whose ends are more than `gap` apart. It takes the draws `slot` and `slot + 1`.
DEVICE Ends random_move(int num_jobs, int move, Key key, int slot, int gap) {
  const int other = below(key, slot, num_jobs - gap - 1);
  const int i = move == ADJACENT ? other : below(key, slot + 1, num_jobs - gap);
  return other >= i ? Ends{i, other + 1 + gap} : Ends{i + gap, other};
}

template <class Group>
DEVICE void make_random_move(int* order, int num_jobs, int move, Key key, int slot, int gap = 0) {
  const Ends ends = random_move(num_jobs, move, key, slot, gap);
  make_move<Group>(order, move, ends.i, ends.j);
}
