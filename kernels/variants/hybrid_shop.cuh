// A hybrid flow shop whose every stage takes the jobs in the order: the decoder `permutation` of
// gpusched/variants/hybrid/decoding.py. It is a variant like that of flow_shop.cuh, but cannot join.
//
// A front says when each machine is free and what it is set up for. One thread keeps all of it in registers,
// so the number of machines at each stage is compiled in.
#pragma once
#include "hybrid_line.cuh"

template <class Line, int... WIDTHS>
struct HybridShop {
  using Time = typename Line::Time;
  using Job = typename Line::Job;
  using Score = Value;
  static constexpr int MACHINES = (WIDTHS + ...), STRIP = MACHINES;
  static constexpr bool SUMS = Line::SUMS, RESUMES = true, JOINS = false, RECHARGES = false;

  struct alignas(16) Front {
    Score score;
    int begun;  // if it has no job yet, the machines are as the line's initial states say
    alignas(16) Time free[MACHINES];
    alignas(16) int rows[MACHINES];  // used only with setups
  };

  template <int WIDTH>
  struct Strip {
    int first;
    Time free[WIDTH];
    int rows[WIDTH];
    Score score;
    int begun;

    DEVICE void load(const Front& front) {
      read_words(free, front.free);
      if constexpr (Line::SETUPS) read_words(rows, front.rows);
      score = front.score;
      begun = front.begun;
    }

    DEVICE void save(Front& front) const {
      write_words(front.free, free);
      if constexpr (Line::SETUPS) write_words(front.rows, rows);
      front.score = score;
      front.begun = begun;
    }

    // A machine that is free later can send a job to a better one, so any front may be ahead of another.
    DEVICE bool is_ahead_of(const Front&) const { return true; }
  };

  struct Carry {};

  Line line;

  static DEVICE HybridShop open(const void* table, int, int) { return {Line::open(table)}; }
  static DEVICE int spacing() { return 1; }
  static DEVICE constexpr bool can_abandon() { return false; }

  DEVICE void append(Strip<MACHINES>& strip, int number, Carry&) const {
    if (!strip.begun) {
#pragma unroll
      for (int k = 0; k < MACHINES; k++) {
        strip.free[k] = line.initial(k).free;
        strip.rows[k] = line.initial(k).row;
      }
      strip.begun = 1;
    }
    const Job job = line.job(number);
    Time times[MACHINES];
    read_words(times, line.job(number).times());
    strip.score = line.scored(strip.score, job, pass<0, WIDTHS...>(strip, job, times, job.release));
  }

  // Takes the job through the stage whose first machine is FIRST, and through the later ones. Returns its end.
  template <int FIRST, int WIDTH, int... LATER>
  DEVICE Time pass(Strip<MACHINES>& strip, const Job& job, const Time (&times)[MACHINES], Time ready) const {
    Time ends[WIDTH], best = Line::NEVER;
#pragma unroll
    for (int k = FIRST; k < FIRST + WIDTH; k++) {
      ends[k - FIRST] = line.end_on(k, strip.free[k], strip.rows[k], job, ready, times[k]);
      best = min(best, ends[k - FIRST]);
    }
    bool is_placed = best == Line::NEVER;  // it skips the stage
    ready = is_placed ? ready : best;
#pragma unroll
    for (int k = FIRST; k < FIRST + WIDTH; k++) {
      const bool is_chosen = !is_placed && ends[k - FIRST] == best;
      strip.free[k] = is_chosen ? best : strip.free[k];
      strip.rows[k] = is_chosen ? job.row : strip.rows[k];
      is_placed |= is_chosen;
    }
    if constexpr (sizeof...(LATER) > 0) {
      return pass<FIRST + WIDTH, LATER...>(strip, job, times, ready);
    } else {
      return ready;
    }
  }
};
