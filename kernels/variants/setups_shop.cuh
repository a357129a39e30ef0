// The flow shop with setups, no-idle machines or both, as in gpusched/variants/setups/reference.py.
//
// A front remembers its last job's family, from which the next job is set up. In a shop without families each
// job is one. A no-idle machine that would wait for a job starts all its earlier work later instead. Every
// path to a later machine runs through it, so all that those have done shifts by as much. The shifts of the
// last machine add up to the front's *drift*.
//
// Which machines may not idle, and whether there are setups at all, is data and needs no compilation.
//
// The setups stay in global memory: (f + 1)^2 rows for f families, and twice that for makespan. So 500 jobs
// without families on 20 machines take 16 MB for makespan, or 40 MB if a setup is above 255.
#pragma once
#include "flow_shop.cuh"

// `Plain` is the FlowShop of the same jobs, with dates. `Setup` is `unsigned char` or its `Time`.
template <class Plain, class Setup, bool FAMILIES = false>
struct SetupsShop {
  using Time = typename Plain::Time;
  using Score = typename Plain::Score;
  using Job = typename Plain::Job;
  static constexpr int MACHINES = Plain::MACHINES, STRIP = Plain::STRIP;
  static constexpr bool SUMS = Plain::SUMS, RESUMES = true, JOINS = Plain::JOINS, RECHARGES = SUMS;
  static_assert(Plain::DATED, "a makespan needs Goal::LAST_DELIVERY here");

  static constexpr Time UNKNOWN = -1;

  // A shift adds its length to every late job, so a linear sum can be updated. With an early job it goes
  // stale. Under any other rule every job counts as early.
  enum Lateness { ALL_LATE, SOME_EARLY, STALE };

  struct Front : Plain::Front {
    alignas(16) Score late_weight;  // this and the next two are for sums
    Time drift;
    int lateness;  // with families, the last job's number stands above its two bits
    int last;  // the last job's family, or 0 if there is no job
  };

  template <class To, class From>
  static DEVICE void copy_sum_state(To& to, const From& from) {
    to.late_weight = from.late_weight;
    to.drift = from.drift;
    to.lateness = from.lateness;
  }

  template <int WIDTH>
  struct Strip : Plain::template Strip<WIDTH> {
    using Ends = typename Plain::template Strip<WIDTH>;
    static_assert(WIDTH <= 32, "a strip's no-idle machines are the bits of one word");
    int last;
    Score late_weight;  // this and the next three are kept by the last strip alone
    Time drift;
    int lateness, last_job;

    DEVICE bool is_stale() const { return lateness == STALE; }

    DEVICE void load(const Front& front) {
      Ends::load(front);
      last = front.last;
      if constexpr (SUMS) copy_sum_state(*this, front);
      if constexpr (SUMS && FAMILIES) last_job = lateness >> 2, lateness &= 3;
    }

    DEVICE void save(Front& front) const {
      Ends::save(front);
      if (!this->is_last()) return;
      front.last = last;
      if constexpr (SUMS) copy_sum_state(front, *this);
      if constexpr (SUMS && FAMILIES) front.lateness |= last_job << 2;
    }

    // After a job of another family the next setup may be shorter.
    DEVICE bool is_ahead_of(const Front& front) const {
      return last != front.last || Ends::is_ahead_of(front);
    }
  };

  // A path down the machines, and how far it has pushed the no-idle ones that it has met.
  struct Carry {
    Time end, shift;

    // Meets a machine that would be ready at that time but for the shift.
    DEVICE void meet(Time ready, bool no_idle) {
      end = max(end, ready + shift);
      if (no_idle) shift = end - ready;
    }

    DEVICE void pass_on() {
      end = __shfl_up_sync(ALL_LANES, end, 1);
      shift = __shfl_up_sync(ALL_LANES, shift, 1);
    }
  };

  struct BridgeCarry {
    Carry job;      // as if it were appended
    Carry longest;  // of the paths through the tail, which push the job and the head alike

    DEVICE void pass_on() {
      job.pass_on();
      longest.pass_on();
    }
  };

  // Between two families, on each machine.
  struct alignas(16) Setups {
    Setup times[MACHINES];
  };

  // It follows the jobs of every side, in global memory, and Setups [side][previous][next] follow it.
  struct alignas(16) Rules {
    unsigned no_idle[2][WARP];  // [side][strip]: a bit for each machine from the strip's first on
    long long num_rows;         // of a side's setups, or 0 if there are none and one row of zeros serves all
    long long has_no_idle;
  };

  Plain plain;
  const Rules* rules;
  int num_rows;
  int which;         // side
  Time final_drift;  // of the order that is being evaluated

  static DEVICE SetupsShop open(const void* table, int num_jobs, int sides) {
    const Job* after_jobs = static_cast<const Job*>(table) + (JOINS ? 2 : 1) * num_jobs;
    const Rules* rules = reinterpret_cast<const Rules*>(after_jobs);
    return {Plain::open(table, num_jobs, sides), rules, static_cast<int>(rules->num_rows), 0, UNKNOWN};
  }

  static DEVICE int spacing() { return 1; }

  DEVICE SetupsShop side(int other) const { return {plain.side(other), rules, num_rows, other, UNKNOWN}; }

  // The shop that charges each job for the end that it will have once the order has drifted so far.
  // No drift is negative, but saying so lets the compiler drop the other way to charge.
  DEVICE SetupsShop with_drift(Time drift) const {
    return {plain, rules, num_rows, which, max(drift, Time{0})};
  }

  // A no-idle machine that is free sooner waits longer, and so shifts the earlier jobs further.
  DEVICE bool can_abandon() const { return !rules->has_no_idle; }

  template <int WIDTH>
  DEVICE void append(Strip<WIDTH>& strip, int number, Carry& carry) const {
    const Job& job = plain.job(number);
    const unsigned no_idle = no_idle_from(strip.first);
    Time times[WIDTH], setups[WIDTH];
    read_words(times, job.times() + strip.first);
    read_setups(setups, strip.last, family(number), strip.first);
    if (strip.first == 0) carry = {job.release(), 0};
#pragma unroll
    for (int k = 0; k < WIDTH; k++) {
      carry.meet(strip.ends[k] + setups[k], no_idle & 1u << k);
      strip.ends[k] = carry.end += times[k];
    }
    strip.last = family(number);
    if (!strip.is_last()) return;
    if constexpr (SUMS) {
      strip.last_job = number;
      charge(strip, job, carry);
    } else {
      strip.score = delivered(strip.score, job, carry);
    }
  }

  template <int WIDTH>
  DEVICE Score bridge(const Strip<WIDTH>& strip, int number, const Front& tail, BridgeCarry& paths) const {
    const Job& job = plain.job(number);
    const unsigned no_idle = no_idle_from(strip.first);
    Time times[WIDTH], before[WIDTH], after[WIDTH], tail_ends[WIDTH];
    read_words(times, job.times() + strip.first);
    read_setups(before, strip.last, family(number), strip.first);
    read_setups(after, family(number), tail.last, strip.first);
    read_words(tail_ends, tail.ends + (MACHINES - WIDTH - strip.first));
    if (strip.first == 0) paths = {{job.release(), 0}, {tail.score, 0}};
#pragma unroll
    for (int k = 0; k < WIDTH; k++) {
      paths.job.meet(strip.ends[k] + before[k], no_idle & 1u << k);
      paths.job.end += times[k];
      paths.longest.meet(paths.job.end + after[k] + tail_ends[WIDTH - 1 - k], no_idle & 1u << k);
    }
    if (!strip.is_last()) return 0;
    return max(paths.longest.end, delivered(strip.score, job, paths.job) + paths.longest.shift);
  }

  // What the last job of a saved front costs once the final drift is known.
  DEVICE Score cost_of_last(const Front& front) const {
    const Time end = front.ends[MACHINES - 1] + (final_drift - front.drift);
    return Plain::scored(0, plain.job(FAMILIES ? front.lateness >> 2 : front.last - 1), end);
  }

  DEVICE auto rule() const { return plain.job(0).rule(); }

  static DEVICE Score delivered(Score score, const Job& job, Carry carry) {
    return Plain::scored(score + carry.shift, job, carry.end);
  }

  template <int WIDTH>
  DEVICE void charge(Strip<WIDTH>& strip, const Job& job, Carry carry) const {
    strip.drift += carry.shift;
    if (final_drift != UNKNOWN) {
      strip.score = Plain::scored(strip.score, job, carry.end + (final_drift - strip.drift));
      return;
    }
    strip.score = Plain::scored(strip.score + strip.late_weight * carry.shift, job, carry.end);
    if (carry.shift > 0 && strip.lateness == SOME_EARLY) strip.lateness = STALE;
    if (Plain::LINEAR && carry.end >= job.target()) {
      strip.late_weight += job.weight();
    } else if (strip.lateness == ALL_LATE) {
      strip.lateness = SOME_EARLY;
    }
  }

  // Without families the job's number serves, which saves reading one.
  DEVICE int family(int number) const { return FAMILIES ? plain.job(number).family() : number + 1; }

  DEVICE unsigned no_idle_from(int first) const { return rules->no_idle[which][first / STRIP]; }

  template <int WIDTH>
  DEVICE void read_setups(Time (&times)[WIDTH], int previous, int next, int first) const {
    const unsigned row = num_rows ? static_cast<unsigned>(which * num_rows + previous) * num_rows + next : 0;
    const Setup* setups = reinterpret_cast<const Setups*>(rules + 1)[row].times + first;
    if constexpr (sizeof(Setup) == 1) {
      read_bytes<WIDTH == MACHINES>(times, setups);
    } else {
      read_words(times, setups);
    }
  }
};
