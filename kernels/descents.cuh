// The two local searches of gpusched/backends/reference/greedy.py, one scan at a time.
//
// `propose` gives the best candidate among this thread's share of a scan, and `conclude` turns the best of
// all into an insert and counts the scan in `Descent`.
#pragma once
#include "candidates.cuh"
#include "neighbourhoods.cuh"
#include "walkers.cuh"

constexpr int DESCENT_MOVES = 32;
constexpr int DESCENT_PASSES = 8;

// How far a local search has come. It starts as zeros.
struct Descent {
  int tried;     // scans for makespan, and jobs for sums
  int failures;  // jobs in a row that had no better place
};

struct Outcome {
  bool improves;  // whether to make the insert (i, j)
  bool is_last;
  int i, j;
};

// For makespan: the best of all inserts, while it improves. A team is a job and a direction.
template <class Us, class Shop>
struct SteepDescent {
  const Sequence<Shop>& jobs;
  Descent& done;
  MoveTies ties;

  DEVICE SteepDescent(const Sequence<Shop>& jobs, Descent& done, Key key)
      : jobs(jobs), done(done), ties(MoveTies::drawn(key, 2 * done.tried, jobs.length)) {}

  DEVICE Candidate propose(Slice slice) const {
    Candidate best = {static_cast<Key>(jobs.value()), 0};
    scan_moves<Us>(jobs, INSERT, slice, [&](int i, int j, Value value) {
      const Key rank = value;
      if (rank <= best.rank) best.keep_better({rank, ties.tie_of(i, j)});
    });
    return best;
  }

  DEVICE Outcome conclude(Candidate best) const {
    const bool improves = best.rank < static_cast<Key>(jobs.value());
    done.tried++;
    return {improves, !improves || done.tried == DESCENT_MOVES, ties.i_of(best.tie), ties.j_of(best.tie)};
  }
};

// For sums: each job in turn goes to the best place in its window, if that improves. A team is a move.
//
// One window is too little for a block, and a job that stays changes nothing for the next. So a scan tries
// as many of the coming jobs as there are teams for, and the first of them that improves is moved.
template <class Us, class Shop>
struct JobByJobDescent {
  static constexpr int JOBS_BETWEEN_CHECKS = 12 + 4 * Us::STAGES;  // a check drains a warp's pipeline

  const Sequence<Shop>& jobs;
  Descent& done;
  Circle positions;
  int window;
  int at_once;  // jobs in this scan

  DEVICE JobByJobDescent(const Sequence<Shop>& jobs, Descent& done, Key key, int widest)
      : jobs(jobs), done(done), positions(Circle::drawn(key, 0, jobs.length)) {
    window = min(widest, jobs.length);
    const int left = min(jobs.length - done.failures, DESCENT_PASSES * jobs.length - done.tried);
    at_once = min(left, max(1, Block::warps() * Us::PER_WARP / window));
  }

  // The 128 bits of a candidate hold the job's turn, the value and the place, in that order.
  DEVICE Candidate propose(Slice slice) const {
    Candidate best = Candidate::none();
    share_out<Us>(at_once * window, slice, [&](int task) {
      const int turn = task / window, i = positions.position_at(done.tried + turn);
      const int j = max(0, min(i - window / 2, jobs.length - window)) + task % window;
      if (i == j) return;
      const Key value = value_if_lower(Moved(INSERT, i, j));
      if (Us::has_score() && value < static_cast<Key>(jobs.value()))
        best.keep_better({static_cast<Key>(turn) << 32 | value >> 32, value << 32 | j});
    });
    return best;
  }

  DEVICE Outcome conclude(Candidate best) const {
    const bool improves = best.rank != Candidate::none().rank;
    done.tried += improves ? static_cast<int>(best.rank >> 32) + 1 : at_once;
    done.failures = improves ? 0 : done.failures + at_once;
    const bool is_last = done.failures == jobs.length || done.tried == DESCENT_PASSES * jobs.length;
    return {improves, is_last, positions.position_at(done.tried - 1), static_cast<int>(best.tie & 0xffff)};
  }

  // The value after the move, or any that is no improvement.
  DEVICE Value value_if_lower(Moved moved) const {
    if constexpr (Shop::RESUMES) {
      if (jobs.shop.can_abandon()) return value_unless_abandoned(moved);
    }
    return value_after<Us>(jobs, moved);
  }

  // Past the move the same jobs are left as in the order itself, so the move is abandoned once its front is
  // in no way ahead of the saved one.
  DEVICE Value value_unless_abandoned(Moved moved) const {
    auto strip = Us::resume(jobs.heads[moved.low]);
    for (int from = moved.low, to = moved.high + 1;;) {
      Us::append(jobs.shop, strip, from, to, [&](int p) { return jobs.job(moved.source(p)); });
      if (to == jobs.length) return strip.score;
      if (!Us::any(strip.is_ahead_of(jobs.heads[to]))) return jobs.value();
      from = to;
      to = min(to + JOBS_BETWEEN_CHECKS, jobs.length);
    }
  }
};
