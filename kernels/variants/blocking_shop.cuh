// The flow shop with blocking, as gpusched/variants/blocking/reference.py defines it.
//
// A front says when each machine is free: when its last job has ended or, if no buffer follows the machine,
// when that job has started on the next. A machine's front thus depends on the machines after it, which a
// pipeline of strips cannot supply, so one thread always holds a whole front.
//
// Which machines block, and whether there are setups, is data and needs no compilation.
#pragma once
#include "flow_shop.cuh"

// `Plain` is the FlowShop of the same jobs, with dates and with one strip. `Setup` is `unsigned char` or its
// `Time`.
template <class Plain, class Setup, bool FAMILIES = false>
struct BlockingShop {
  using Time = typename Plain::Time;
  using Score = typename Plain::Score;
  using Job = typename Plain::Job;
  static constexpr int MACHINES = Plain::MACHINES, STRIP = MACHINES;
  static constexpr bool SUMS = Plain::SUMS, RESUMES = true, JOINS = Plain::JOINS, RECHARGES = false;
  static_assert(Plain::DATED && Plain::STRIP == MACHINES, "the plain shop must have dates and one strip");

  struct Front : Plain::Front {
    alignas(16) int last;  // the last job's family, or 0 if there is no job
  };

  template <int WIDTH>
  struct Strip : Plain::template Strip<WIDTH> {
    using Ends = typename Plain::template Strip<WIDTH>;
    int last;

    DEVICE void load(const Front& front) {
      Ends::load(front);
      last = front.last;
    }

    DEVICE void save(Front& front) const {
      Ends::save(front);
      front.last = last;
    }

    // After a job of another family the next setup may be shorter.
    DEVICE bool is_ahead_of(const Front& front) const {
      return last != front.last || Ends::is_ahead_of(front);
    }
  };

  struct Carry {};
  struct BridgeCarry {};

  // Between two families, on each machine.
  struct alignas(16) Setups {
    Setup times[MACHINES];
  };

  // It follows the jobs of every side, in global memory, and Setups [side][previous][next] follow it.
  struct alignas(16) Rules {
    unsigned blocking[2][8];  // [side][word]: a bit for each machine that no buffer follows
    int num_rows;             // of a side's setups, or 0 if there are none and one row of zeros serves all
  };

  Plain plain;
  const Rules* rules;
  int num_rows;
  int which;  // side

  static DEVICE BlockingShop open(const void* table, int num_jobs, int sides) {
    const Job* after_jobs = static_cast<const Job*>(table) + (JOINS ? 2 : 1) * num_jobs;
    const Rules* rules = reinterpret_cast<const Rules*>(after_jobs);
    return {Plain::open(table, num_jobs, sides), rules, rules->num_rows, 0};
  }

  static DEVICE int spacing() { return 1; }
  static DEVICE bool can_abandon() { return true; }

  // The mirror image of a blocking shop is one too, with the same pairs of machines coupled.
  DEVICE BlockingShop side(int other) const { return {plain.side(other), rules, num_rows, other}; }

  DEVICE void append(Strip<MACHINES>& strip, int number, Carry&) const {
    const Time end = pass(strip, number, [&](int k, Time departure) { strip.ends[k] = departure; });
    strip.score = Plain::scored(strip.score, plain.job(number), end);
    strip.last = family(number);
  }

  // The value of the strip's jobs, one more, and then a tail, which is a front of the mirror image.
  DEVICE Score bridge(const Strip<MACHINES>& strip, int number, const Front& tail, BridgeCarry&) const {
    Time after[MACHINES], tail_ends[MACHINES], longest = tail.score;
    read_setups(after, family(number), tail.last);
    read_words(tail_ends, tail.ends);
    const Time end = pass(strip, number, [&](int k, Time departure) {
      longest = max(longest, departure + after[k] + tail_ends[MACHINES - 1 - k]);
    });
    return max(longest, Plain::scored(strip.score, plain.job(number), end));
  }

  // Calls `leave(k, departure)` as a job that follows the strip's leaves each machine, and returns its end.
  // By then the strip's own time for machine k has been read.
  template <class Leave>
  DEVICE Time pass(const Strip<MACHINES>& strip, int number, Leave leave) const {
    const Job& job = plain.job(number);
    Time times[MACHINES], setups[MACHINES];
    read_words(times, job.times());
    read_setups(setups, strip.last, family(number));
    Time start = max(job.release(), strip.ends[0] + setups[0]);
#pragma unroll
    for (int k = 0; k + 1 < MACHINES; k++) {
      const Time end = start + times[k];
      start = max(end, strip.ends[k + 1] + setups[k + 1]);
      leave(k, rules->blocking[which][k / 32] & 1u << k % 32 ? start : end);
    }
    leave(MACHINES - 1, start + times[MACHINES - 1]);
    return start + times[MACHINES - 1];
  }

  // Without families the job's number serves, which saves reading one.
  DEVICE int family(int number) const { return FAMILIES ? plain.job(number).family() : number + 1; }

  DEVICE void read_setups(Time (&times)[MACHINES], int previous, int next) const {
    const unsigned row = num_rows ? static_cast<unsigned>(which * num_rows + previous) * num_rows + next : 0;
    const Setup* setups = reinterpret_cast<const Setups*>(rules + 1)[row].times;
    if constexpr (sizeof(Setup) == 1) {
      read_bytes<true>(times, setups);
    } else {
      read_words(times, setups);
    }
  }
};

// For a beam: see `LeavesAtOnce` in ../trees.cuh. `blocking` is [side][machine].
struct LeavesWhenFree {
  template <class Time, class FrontAt>
  static DEVICE Time departure(const Time* blocking, int k, int next, Time end, FrontAt front_at) {
    return blocking[k] ? max(end, front_at(next)) : end;
  }
};
