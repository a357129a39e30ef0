// The tabu search of gpusched/backends/reference/tabu.py. Rows and steps count from the start of a batch.
#pragma once
#include "steps.cu"

struct Tabu {
  static constexpr Key FORBIDDEN = 1ull << 63;  // above every value in a candidate's rank

  long long* free_from;  // [count][num_jobs]: the step from which each job may move again
  int* best_orders;      // [count][num_jobs]
  Value* best_values;    // [count]
  Value* trace;          // [count][steps]: the best value after each step
  Key seed;
  long long steps_before;
  long long shortest, longest;
  int rows_before;
  int steps;
  int move;

  DEVICE int length(const Batch& batch, int) const { return batch.num_jobs; }
  DEVICE Key key_of(int row, int step) const {
    return derive(derive(seed, rows_before + row), steps_before + step);
  }

  template <class Us, class Shop>
  DEVICE Candidate propose(const Sequence<Shop>& jobs, const Batch& batch, int row, int step,
                           Crew crew) const {
    const int n = batch.num_jobs;
    const Key key = key_of(row, step);
    const int first_i = below(key, 0, n), first_j = below(key, 1, n);
    const Value record = best_values[row];
    const auto is_tabu = [&](int position) {
      return steps_before + step < row_of(free_from, row, n)[jobs.job(position)];
    };
    const auto counted_from = [&](int first, int position) {
      return position - first + (position < first ? n : 0);
    };

    Candidate best = Candidate::none();
    scan_moves<Us>(jobs, move, crew, [&](int i, int j, Value value) {
      if (static_cast<Key>(value) > best.rank) return;
      const bool forbidden = value >= record && (is_tabu(i) || (move != INSERT && is_tabu(j)));
      const unsigned tie = counted_from(first_i, i) * n + counted_from(first_j, j);
      best.keep_better({static_cast<Key>(value) | (forbidden ? FORBIDDEN : 0), tie});
    });
    return best;
  }

  DEVICE void commit(const Batch& batch, int row, int step, Candidate best) const {
    const int n = batch.num_jobs, tie = static_cast<int>(best.tie);
    const Key key = key_of(row, step);
    const int i = (tie / n + below(key, 0, n)) % n, j = (tie % n + below(key, 1, n)) % n;
    const Value value = static_cast<Value>(best.rank & ~FORBIDDEN), record = best_values[row];
    int* order = batch.order(row);

    make_move<Block>(order, move, i,
                     j);  // whose barrier also keeps the reads of the record before its change
    if (value < record) copy<Block>(row_of(best_orders, row, n), order, n);
    if (Block::rank() != 0) return;
    const long long release = steps_before + step + 1 + shortest + below(key, 2, longest - shortest + 1);
    row_of(free_from, row, n)[order[j]] = release;
    if (move != INSERT) row_of(free_from, row, n)[order[i]] = release;
    row_of(trace, row, steps)[step] = best_values[row] = min(value, record);
  }
};
