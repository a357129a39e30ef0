// What all walkers have in common, as in gpusched/backends/reference/walkers.py.
#pragma once
#include "draws.cuh"

constexpr int THRESHOLDS = 1024;

// By how much the step with this key may worsen the value.
DEVICE Value threshold(const Value* thresholds, Key key) { return thresholds[below(key, 4, THRESHOLDS)]; }

// Rows count from the start of a batch, and steps from the start of a call.
struct Walkers {
  int* best_orders;    // [count][num_jobs]
  Value* best_values;  // [count]
  Value* trace;        // [count][steps]: the best value after each step
  Key seed;
  long long steps_before;
  int rows_before;
  int steps;

  DEVICE Key key_of(int row, int step) const {
    return derive(derive(seed, rows_before + row), steps_before + step);
  }

  // Ends a step that has led to `order`. The whole group calls it, and it holds a barrier.
  template <class Group>
  DEVICE void record(int row, int step, const int* order, int num_jobs, Value value) const {
    const Value best = best_values[row];
    Group::sync();
    if (value < best) copy<Group>(row_of(best_orders, row, num_jobs), order, num_jobs);
    if (Group::rank() == 0) row_of(trace, row, steps)[step] = best_values[row] = min(value, best);
  }

  // Ends `count` steps from `step` on that have changed nothing. A lane is a step.
  DEVICE void record_unchanged(int row, int step, int count) const {
    if (Warp::rank() < count) row_of(trace, row, steps)[step + Warp::rank()] = best_values[row];
  }
};

// Positions 0 to `count - 1`, counted round from a random one, so that a plateau has no favourite end.
struct Circle {
  int first, count;

  static DEVICE Circle drawn(Key key, int slot, int count) { return {below(key, slot, count), count}; }

  DEVICE int distance_to(int position) const { return position - first + (position < first ? count : 0); }
  DEVICE int position_at(int distance) const { return (first + distance) % count; }
};

// Breaks ties between moves (i, j): by i and then by j, each counted round a circle of its own.
struct MoveTies {
  Circle sources, targets;

  // It takes the draws `slot` and `slot + 1`.
  static DEVICE MoveTies drawn(Key key, int slot, int count) {
    return {Circle::drawn(key, slot, count), Circle::drawn(key, slot + 1, count)};
  }

  DEVICE unsigned tie_of(int i, int j) const {
    return sources.distance_to(i) * targets.count + targets.distance_to(j);
  }
  DEVICE int i_of(Key tie) const { return sources.position_at(static_cast<int>(tie) / targets.count); }
  DEVICE int j_of(Key tie) const { return targets.position_at(static_cast<int>(tie) % targets.count); }
};
