// The tabu search of gpusched/backends/reference/tabu.py.
#pragma once
#include "steps.cu"
#include "walkers.cuh"

struct Tabu {
  static constexpr Key FORBIDDEN = 1ull << 63;  // above every value in a candidate's rank

  Walkers walkers;
  long long* free_from;  // [count][num_jobs]: the step from which each job may move again
  long long shortest, longest;
  int move, gap;

  DEVICE int length(const Batch& batch, int) const { return batch.num_jobs; }

  template <class Us, class Shop>
  DEVICE Candidate propose(const Sequence<Shop>& jobs, const Batch& batch, int row, int step,
                           Slice slice) const {
    const int n = batch.num_jobs;
    const MoveTies ties = MoveTies::drawn(walkers.key_of(row, step), 0, n);
    const Value record = walkers.best_values[row];
    const auto is_tabu = [&](int position) {
      return walkers.steps_before + step < row_of(free_from, row, n)[jobs.job(position)];
    };

    Candidate best = Candidate::none();
    scan_moves<Us>(jobs, move, slice, [&](int i, int j, Value value) {
      if (static_cast<Key>(value) > best.rank || max(i, j) - min(i, j) <= gap) return;
      const bool forbidden = value >= record && (is_tabu(i) || (move != INSERT && is_tabu(j)));
      best.keep_better({static_cast<Key>(value) | (forbidden ? FORBIDDEN : 0), ties.tie_of(i, j)});
    });
    return best;
  }

  DEVICE void commit(const Batch& batch, int row, int step, Candidate best) const {
    const int n = batch.num_jobs;
    const Key key = walkers.key_of(row, step);
    const MoveTies ties = MoveTies::drawn(key, 0, n);
    const int i = ties.i_of(best.tie), j = ties.j_of(best.tie);
    int* order = batch.order(row);

    make_move<Block>(order, move, i, j);
    walkers.record<Block>(row, step, order, n, static_cast<Value>(best.rank & ~FORBIDDEN));
    if (Block::rank() != 0) return;
    const long long tenure = shortest + below(key, 2, longest - shortest + 1);
    const long long release = walkers.steps_before + step + 1 + tenure;
    row_of(free_from, row, n)[order[j]] = release;
    if (move != INSERT) row_of(free_from, row, n)[order[i]] = release;
  }
};
