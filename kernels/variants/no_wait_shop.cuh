// The no-wait job shop. An order is a loading order: each job in turn gets the earliest start at which it
// collides with no placed job. Only forbidden differences of starts are looked at, so the scale of the times
// changes neither the work nor the memory.
#pragma once
#include "../whole_orders.cuh"

// Side 1 is the shop with every route reversed, which only pseudo-active decoding has.
struct NoWaitTables {
  const int* first;     // [sides][num_jobs][num_jobs] and one more: where the ranges of each pair begin
  const void* ranges;   // Range, sorted and merged within a pair
  const void* lengths;  // Time [num_jobs]
  Workspace workspace;
  int num_jobs, sides;
  int reverse;  // whether side 1 loads an order from its end
};

template <class Time>
struct NoWaitShop : WholeOrders {
  static constexpr bool SUMS = false;

  // The second job's start less the first's may not lie strictly between the two.
  struct alignas(2 * sizeof(Time)) Range {
    Time low, high;
  };

  NoWaitTables tables;

  static DEVICE NoWaitShop open(const void* tables, int, int) {
    return {{}, *static_cast<const NoWaitTables*>(tables)};
  }

  template <int LANES, class JobAt>
  DEVICE Value value(int length, JobAt job_at) const {
    Time best = 0;
#pragma unroll 1
    for (int side = 0; side < tables.sides; side++) {
      const bool backward = side && tables.reverse;
      const auto loaded = [&](int position) { return job_at(backward ? length - 1 - position : position); };
      const Time makespan = decoded<LANES>(side, length, loaded);
      best = side == 0 ? makespan : min(best, makespan);
    }
    return best;
  }

  // The makespan of the super-active schedule. A lane is a placed job: each keeps the starts and ends of
  // every LANES-th position, and a *rank* is one such job from each lane.
  template <int LANES, class JobAt>
  DEVICE Time decoded(int side, int length, JobAt job_at) const {
    const Column<Time> starts = tables.workspace.own_times<Time>();
    const Column<Time> ends = starts.from((length + LANES - 1) / LANES);
    const int lane = Warp::rank() % LANES;
    Time makespan = 0;
    for (int position = 0; position < length; position++) {
      const int job = job_at(position), ranks = (position + LANES - 1) / LANES;
      Time start = 0;
      // Goes round the ranks until none of them pushes the job on.
      for (int rank = 0, unmoved = 0; unmoved < ranks;) {
        const int other = rank * LANES + lane;
        Time pushed = start;
        if (other < position && start < ends[rank])
          pushed = starts[rank] + allowed(side, job_at(other), job, start - starts[rank]);
        if (LANES == 1 ? pushed > start : __ballot_sync(ALL_LANES, pushed > start) != 0) {
          start = Warp::highest(pushed, LANES);
          unmoved = 0;
          if (LANES > 1) continue;  // the other lanes have yet to see the new start
        }
        unmoved++;
        rank = rank + 1 == ranks ? 0 : rank + 1;
      }
      const Time end = start + static_cast<const Time*>(tables.lengths)[job];
      if (position % LANES == lane) {
        starts[position / LANES] = start;
        ends[position / LANES] = end;
      }
      makespan = max(makespan, end);
    }
    return makespan;
  }

  // The least difference of the two jobs' starts that is allowed and not below `difference`.
  DEVICE Time allowed(int side, int placed, int job, Time difference) const {
    const Range* ranges = static_cast<const Range*>(tables.ranges);
    const int* bounds = tables.first + (side * tables.num_jobs + placed) * tables.num_jobs + job;
    for (int low = bounds[0], high = bounds[1]; low < high;) {
      const int middle = low + (high - low) / 2;
      const Range range = ranges[middle];
      if (difference <= range.low) {
        high = middle;
      } else if (difference >= range.high) {
        low = middle + 1;
      } else {
        return range.high;
      }
    }
    return difference;
  }
};
