// Evaluates the neighbours of a sequence whose fronts are saved.
//
// The work comes in rounds. In a round each team of a warp does one task, and adjacent tasks start at the
// same or adjacent positions, so that their threads mostly read the same job at the same time. Each value
// goes to `report(i, j, value)`, on the thread that holds the score.
#pragma once
#include "fronts.cu"
#include "moves.cuh"

// A warp's place among those that share one neighbourhood. It takes every `size`-th round.
struct Slice {
  int member, size;
};

// How a launch is spread: each order gets `warps` warps in each of `parts` launches, of which this is `part`.
struct Share {
  int warps, part, parts;

  DEVICE int row() const { return Warp::in_grid() / warps; }
  DEVICE Slice slice() const { return {part * warps + Warp::in_grid() % warps, parts * warps}; }
};

// Calls `work(task)` for this team's share of the tasks 0 to `count - 1`.
template <class Us, class Work>
DEVICE void share_out(int count, Slice slice, Work work) {
  const int rounds = (count + Us::PER_WARP - 1) / Us::PER_WARP;
  for (int round = slice.member; round < rounds; round += slice.size) {
    const int task = round * Us::PER_WARP + Us::in_warp();
    if (task < count) work(task);
  }
}

// The value after any move: from the head before it or else from the first job, to the tail after it or
// else to the last job.
template <class Us, class Shop>
DEVICE Value value_after(const Sequence<Shop>& jobs, Moved moved) {
  if constexpr (!Shop::RESUMES) {
    const auto job_at = [&](int p) { return jobs.job(p < moved.low ? p : moved.source(p)); };
    return Us::whole_value(jobs.shop, jobs.length, job_at);
  } else if constexpr (Shop::JOINS) {
    auto strip = Us::resume(jobs.heads[moved.low]);
    Us::append(jobs.shop, strip, moved.low, moved.high,
               [&](int p) { return jobs.job(moved.inner_source(p)); });
    return Us::bridge(jobs.shop, strip, jobs.job(moved.high_source), jobs.tail_from(moved.high + 1));
  } else {
    const auto job_at = [&](int p) { return jobs.job(moved.source(p)); };
    return Us::value_with(jobs.shop, moved.low, jobs.length, job_at, jobs.heads, moved.low);
  }
}

// A task is one move. Only an insert is reported both as (i, j) and as (j, i).
template <class Us, class Shop, class Report>
DEVICE void scan_move_by_move(const Sequence<Shop>& jobs, int move, Slice slice, Report report) {
  const int n = jobs.length, pairs = move == ADJACENT ? n - 1 : n * (n - 1) / 2;
  share_out<Us>(move == INSERT ? 2 * pairs : pairs, slice, [&](int task) {
    const bool backward = task >= pairs;
    const int pair = backward ? task - pairs : task;
    // The triangle of pairs, folded so that its rows `a` and `n - 2 - a` make one line of n.
    const int a = pair / n, b = pair % n;
    const int low = move == ADJACENT ? pair : b > a ? a : n - 2 - a;
    const int high = move == ADJACENT ? pair + 1 : b > a ? b : n - 1 - b;
    const int i = backward ? high : low, j = backward ? low : high;
    const Value value = value_after<Us>(jobs, Moved(move, i, j));
    if (Us::has_score()) report(i, j, value);
  });
}

// A task is all the later places for one job: it runs the head on without the job, and at each place
// bridges the job to the order's own tail. The earlier places are the later ones of the mirror image.
template <class Us, class Shop, class Report>
DEVICE void scan_joined_inserts(const Sequence<Shop>& whole, Slice slice, Report report) {
  const int last = whole.length - 1;
  for (int round = slice.member; round / 2 * Us::PER_WARP < last; round += slice.size) {
    const int mirrored = round % 2, lowest = round / 2 * Us::PER_WARP, i = lowest + Us::in_warp();
    if (i >= last) continue;
    const Sequence<Shop> jobs = whole.side(mirrored);
    const auto found = [&](int j, Value value) {
      if (Us::has_score()) report(mirrored ? last - i : i, mirrored ? last - j : j, value);
    };
    if constexpr (Shop::RESUMES) {
      const int mover = jobs.job(i);
      auto strip = Us::resume(jobs.heads[i]);
      typename Shop::Carry carry{};
      typename Shop::BridgeCarry paths{};
      const auto step = [&](int j) {
        if (j <= i) return;  // the warp keeps in step, so that one read of a job or a tail serves all of it
        jobs.shop.append(strip, jobs.job(j), carry);
        found(j, jobs.shop.bridge(strip, mover, jobs.tail_from(j + 1), paths));
      };
      Us::sweep(lowest + 1, jobs.length, step, carry, paths);
    } else {
      jobs.shop.template scan_later_places<Us::LANES>(jobs, i, found);
    }
  }
}

template <class Us, class Shop, class Report>
DEVICE void scan_moves(const Sequence<Shop>& jobs, int move, Slice slice, Report report) {
  if constexpr (Shop::JOINS) {
    if (move == INSERT) return scan_joined_inserts<Us>(jobs, slice, report);
  }
  scan_move_by_move<Us>(jobs, move, slice, report);
}

// A task is one place for a job that is not in the sequence. It is reported as the move (length, place).
template <class Us, class Shop, class Report>
DEVICE void scan_places(const Sequence<Shop>& jobs, int newcomer, Slice slice, Report report) {
  share_out<Us>(jobs.length + 1, slice, [&](int place) {
    Value value;
    if constexpr (Shop::RESUMES && Shop::JOINS) {
      value = Us::bridge(jobs.shop, Us::resume(jobs.heads[place]), newcomer, jobs.tail_from(place));
    } else if constexpr (Shop::RESUMES) {
      const auto job_at = [&](int p) { return p < place ? newcomer : jobs.job(p); };
      value = Us::value_with(jobs.shop, place - 1, jobs.length, job_at, jobs.heads, place);
    } else if constexpr (Shop::JOINS) {
      value = jobs.shop.template value_with_job<Us::LANES>(jobs, place, newcomer);
    } else {
      const auto job_at = [&](int p) { return p == place ? newcomer : jobs.job(p - (p > place)); };
      value = Us::whole_value(jobs.shop, jobs.length + 1, job_at);
    }
    if (Us::has_score()) report(jobs.length, place, value);
  });
}
