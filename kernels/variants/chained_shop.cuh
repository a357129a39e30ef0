// A no-wait flow shop in which no job can pass another, so that a makespan is a sum of delays between
// successive starts. It is a variant like that of flow_shop.cuh, with the whole line as its one machine.
#pragma once
#include "../groups.cuh"

template <class Time>
struct ChainedShop {
  using Score = Time;
  static constexpr int MACHINES = 1, STRIP = 1;
  static constexpr bool RESUMES = true, JOINS = true, SUMS = false, RECHARGES = false;

  // In the shop, and in the one with reversed routes. Unless decoding is pseudo-active the two are alike.
  struct alignas(2 * sizeof(Time)) Delay {
    Time own, reversed;

    DEVICE Delay operator+(Delay other) const { return {own + other.own, reversed + other.reversed}; }
    DEVICE Time shorter() const { return min(own, reversed); }
  };

  struct alignas(16) Front {
    Delay elapsed;  // until the last job starts
    Score score;
    int last;  // here and among the delays, job j is j + 1, and 0 is either end of the order
  };

  template <int WIDTH>
  struct Strip {
    int first;
    Front front;
    Score score;

    DEVICE void load(const Front& saved) { front = saved; }
    DEVICE void save(Front& saved) const { saved = {front.elapsed, score, front.last}; }
  };

  struct Carry {};
  struct BridgeCarry {};

  const Delay* delays;  // [previous][next]
  int previous_stride, next_stride;

  static DEVICE ChainedShop open(const void* table, int num_jobs, int) {
    return {static_cast<const Delay*>(table), num_jobs + 1, 1};
  }

  static DEVICE int spacing() { return 1; }

  // Side 1 reads an order from its end.
  DEVICE ChainedShop side(int which) const {
    return {delays, which ? next_stride : previous_stride, which ? previous_stride : next_stride};
  }

  DEVICE Delay delay(int previous, int next) const {
    return delays[previous * previous_stride + next * next_stride];
  }

  DEVICE void append(Strip<1>& strip, int job, Carry&) const {
    strip.front.elapsed = strip.front.elapsed + delay(strip.front.last, job + 1);
    strip.front.last = job + 1;
    strip.score = (strip.front.elapsed + delay(job + 1, 0)).shorter();
  }

  DEVICE Score bridge(const Strip<1>& strip, int job, const Front& tail, BridgeCarry&) const {
    const Front& head = strip.front;
    return (head.elapsed + delay(head.last, job + 1) + delay(job + 1, tail.last) + tail.elapsed).shorter();
  }
};
