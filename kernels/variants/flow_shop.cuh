// The permutation flow shop: the variant over which the kernels are templated.
//
// A front says when each machine is done with the jobs so far, and holds their score. A thread keeps a
// strip of it in registers, which is all of it or a few adjacent machines (see team.cuh). A variant
// supplies `Front`, `Strip`, `Carry`, `open`, `spacing` and `append`; if JOINS, also `BridgeCarry`, `side`
// and `bridge`; if SUMS, also `can_abandon`. For RECHARGES, see `Team::value_of`. For a variant that has no
// such front, see whole_orders.cuh.
#pragma once
#include "../costs.cuh"
#include "../quads.cuh"

enum class Goal {
  LAST_END,       // the makespan, with every job released at 0
  LAST_DELIVERY,  // the highest end - target: the makespan with releases, and its mirror image
  WEIGHTED_SUM,   // the sum of weight * max(0, end - target)
  BY_RULE,        // any other objective, as each job's `GeneralRule` says
};

constexpr int RULE_BITS = 10;  // a job's rule has so many of a word's lowest bits, and its family the others

// The host chooses the parameters and packs the jobs: see gpusched/variants/permutation/cuda.py.
template <class TimeType, class ScoreType, Goal GOAL, int NUM_MACHINES, int WARP_STRIP, int ROW, bool STAGED>
struct FlowShop {
  using Time = TimeType;
  using Score = ScoreType;
  static constexpr int MACHINES = NUM_MACHINES;
  static constexpr int STRIP = WARP_STRIP;  // machines per lane when a warp shares a front
  static constexpr bool LINEAR = GOAL == Goal::WEIGHTED_SUM;
  static constexpr bool SUMS = LINEAR || GOAL == Goal::BY_RULE;  // whether every job has a cost
  static constexpr bool RESUMES = true;  // whether an order can be evaluated from a saved head
  static constexpr bool JOINS = !SUMS;   // whether a head and a tail give the value of the two together
  static constexpr bool DATED = GOAL != Goal::LAST_END;
  static constexpr bool RECHARGES = false;  // whether a later job can change what an earlier one costs

  struct alignas(16) Job {
    Time words[ROW];

    DEVICE Time release() const { return DATED ? words[0] : 0; }
    DEVICE Time target() const { return words[1]; }
    DEVICE Time weight() const { return words[2]; }
    DEVICE auto rule() const {
      if constexpr (LINEAR) {
        return LinearRule(0);
      } else {
        return GeneralRule(static_cast<int>(words[3]) & ((1 << RULE_BITS) - 1));
      }
    }
    // If the shop has families, the job's row and column among the setups. They count from 1.
    DEVICE int family() const { return static_cast<int>(words[3]) >> RULE_BITS; }
    DEVICE const Time* times() const { return words + (DATED ? 4 : 0); }
  };

  struct alignas(16) Front {
    Time ends[MACHINES];
    Score score;
  };

  template <int WIDTH>
  struct Strip {
    int first;  // machine
    Time ends[WIDTH];
    Score score;  // kept by the last strip alone

    DEVICE bool is_last() const { return first + WIDTH == MACHINES; }

    DEVICE void load(const Front& front) {
      read_words(ends, front.ends + first);
      score = front.score;
    }

    DEVICE void save(Front& front) const {
      write_words(front.ends + first, ends);
      if (is_last()) front.score = score;
    }

    // If no strip is, the same further jobs cannot end at a lower score than they do after `front`.
    DEVICE bool is_ahead_of(const Front& front) const {
      Time others[WIDTH];
      read_words(others, front.ends + first);
      bool ahead = is_last() && score < front.score;
#pragma unroll
      for (int k = 0; k < WIDTH; k++) ahead |= ends[k] < others[k];
      return ahead;
    }
  };

  // What a strip tells the next about a job that it has appended.
  struct Carry {
    Time end;

    DEVICE void pass_on() { end = __shfl_up_sync(ALL_LANES, end, 1); }
  };

  // The same for a job that it has bridged.
  struct BridgeCarry {
    Time end, longest;

    DEVICE void pass_on() {
      end = __shfl_up_sync(ALL_LANES, end, 1);
      longest = __shfl_up_sync(ALL_LANES, longest, 1);
    }
  };

  const Job* jobs;  // the shop's own, then those of its mirror image
  int num_jobs;
  int first_row;

  // The whole block calls it. `sides` is 2 if the mirror image will be used, and else 1.
  static DEVICE FlowShop open(const void* table, int num_jobs, int sides) {
    const int quads = sides * num_jobs * static_cast<int>(sizeof(Job) / sizeof(int4));
    return {static_cast<const Job*>(staged_if<STAGED>(table, quads)), num_jobs, 0};
  }

  // From one saved front to the next, in fronts.
  static DEVICE int spacing() { return 1; }

  // Side 1 is the mirror image: the same shop run backwards in time, last machine first.
  DEVICE FlowShop side(int which) const { return {jobs, num_jobs, which * num_jobs}; }

  DEVICE const Job& job(int number) const { return jobs[first_row + number]; }

  // Whether `Strip::is_ahead_of` may be relied on.
  static DEVICE bool can_abandon() { return true; }

  template <int WIDTH>
  DEVICE void append(Strip<WIDTH>& strip, int number, Carry& carry) const {
    const Job& job = this->job(number);
    Time times[WIDTH];
    read_words(times, job.times() + strip.first);
    Time end = strip.first == 0 ? job.release() : carry.end;
#pragma unroll
    for (int k = 0; k < WIDTH; k++) end = strip.ends[k] = max(end, strip.ends[k]) + times[k];
    carry.end = end;
    if (strip.is_last()) strip.score = scored(strip.score, job, end);
  }

  // The value of the strip's jobs, one more, and then a tail, which is a front of the mirror image
  // (Taillard 1990). The last strip returns it. The strip itself is left as it is.
  template <int WIDTH>
  DEVICE Score bridge(const Strip<WIDTH>& strip, int number, const Front& tail, BridgeCarry& paths) const {
    const Job& job = this->job(number);
    Time times[WIDTH], tail_ends[WIDTH];
    read_words(times, job.times() + strip.first);
    read_words(tail_ends, tail.ends + (MACHINES - WIDTH - strip.first));
    if (strip.first == 0) paths = {job.release(), 0};
#pragma unroll
    for (int k = 0; k < WIDTH; k++) {
      paths.end = max(paths.end, strip.ends[k]) + times[k];
      paths.longest = max(paths.longest, paths.end + tail_ends[WIDTH - 1 - k]);
    }
    // With releases the longest path may lie wholly before the tail, or wholly inside it.
    if constexpr (DATED) return max(max(paths.longest, tail.score), scored(strip.score, job, paths.end));
    return paths.longest;
  }

  static DEVICE Score scored(Score score, const Job& job, Time end) {
    if constexpr (GOAL == Goal::LAST_END) {
      return end;
    } else if constexpr (GOAL == Goal::LAST_DELIVERY) {
      return max(score, end - job.target());
    } else {
      const auto rule = job.rule();
      return rule.combined(score, rule.template of_job<Score>(end, job.target(), job.weight()));
    }
  }
};
