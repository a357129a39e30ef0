// NEH's search: step p puts the job at position p at its best place among the jobs before it.
#pragma once
#include "steps.cu"

struct Insertion {
  int latest;  // whether a tie goes to the latest place

  DEVICE int length(const Batch&, int step) const { return step; }

  // Its own inverse.
  DEVICE int tie_of(int place, int step) const { return latest ? step - place : place; }

  template <class Us, class Shop>
  DEVICE Candidate propose(const Sequence<Shop>& jobs, const Batch& batch, int row, int step,
                           Slice slice) const {
    Candidate best = Candidate::none();
    scan_places<Us>(jobs, batch.order(row)[step], slice, [&](int, int place, Value value) {
      best.keep_better({static_cast<Key>(value), static_cast<Key>(tie_of(place, step))});
    });
    return best;
  }

  DEVICE void commit(const Batch& batch, int row, int step, Candidate best) const {
    make_move<Block>(batch.order(row), INSERT, step, tie_of(static_cast<int>(best.tie), step));
  }
};
