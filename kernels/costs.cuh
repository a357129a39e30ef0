// What a job costs, and how costs make a value. Every kernel that charges a job does so with one of these
// two rules. The host packs a rule into a word: see gpusched/backends/cuda/launch/costs.py.
#pragma once
#include "groups.cuh"

// By their names in gpusched/model/objectives. The host reads this line to learn which there are.
enum class Cost { TARDINESS, LATE };

// The sum of weight * max(0, end - target), which needs no word.
struct LinearRule {
  DEVICE explicit LinearRule(int) {}

  // The value of one job alone.
  template <class Score, class Time>
  DEVICE Score of_job(Time end, Time target, Time weight) const {
    return static_cast<Score>(weight) * max(end - target, Time{0});
  }

  // That of two sets of jobs together.
  template <class Score>
  DEVICE Score combined(Score one, Score other) const {
    return one + other;
  }

  // What has to be combined with `before` to give `after`.
  DEVICE Value step(Value before, Value after) const { return after - before; }
};

// Every other objective but the makespan. They share one compiled form, and differ in the word.
struct GeneralRule {
  Cost cost;
  bool is_sum;  // or else the value is the largest cost
  int bits;     // so many of a value's lowest bits hold the latest end

  DEVICE explicit GeneralRule(int word) : cost(Cost(word >> 7)), is_sum(word >> 6 & 1), bits(word & 63) {}

  template <class Score>
  DEVICE Score end_of(Score value) const {
    return value ^ value >> bits << bits;
  }

  template <class Score, class Time>
  DEVICE Score of_job(Time end, Time target, Time weight) const {
    const Time amount = cost == Cost::LATE ? end > target : max(end - target, Time{0});
    return static_cast<Score>(weight) * amount << bits | end_of<Score>(end);
  }

  template <class Score>
  DEVICE Score combined(Score one, Score other) const {
    const Score first = one >> bits, second = other >> bits;
    return (is_sum ? first + second : max(first, second)) << bits | max(end_of(one), end_of(other));
  }

  DEVICE Value step(Value before, Value after) const {
    return is_sum ? after - (before - end_of(before)) : after;
  }
};
