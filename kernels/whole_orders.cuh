// The base of a shop that can evaluate a whole order, but not resume from a front in registers.
//
// Such a shop supplies `open`, SUMS and `value<LANES>(length, job_at)`, whose result the whole team gets.
// Every neighbour is then evaluated from its first job. It may set JOINS and offer shortcuts for inserts:
// `side`, `spacing`, `save_heads`, `value_with_job` and `scan_later_places`, as in scenario_joins.cuh.
#pragma once
#include "team.cuh"

struct WholeOrders {
  static constexpr bool RESUMES = false, JOINS = false;

  // Only the last of an order's heads is used, for the order's value.
  struct alignas(16) Front {
    Value score;
  };

  static DEVICE int spacing() { return 1; }
};

// The lanes of a warp are no pipeline here: each takes a share of the work on one order.
template <class Shop, int TEAM_LANES>
struct Team<Shop, TEAM_LANES, false> {
  static constexpr int LANES = TEAM_LANES, PER_WARP = WARP / LANES, STAGES = 1;

  static DEVICE int in_warp() { return Warp::rank() / LANES; }
  static DEVICE bool has_score() { return Warp::rank() % LANES == 0; }

  template <class JobAt>
  static DEVICE Value whole_value(const Shop& shop, int length, JobAt job_at) {
    return shop.template value<LANES>(length, job_at);
  }
};

// An array whose cells lie `stride` apart.
template <class T>
struct Column {
  T* cells;
  int stride;

  DEVICE T& operator[](int index) const { return cells[static_cast<long long>(index) * stride]; }
  DEVICE Column from(int index) const { return {&(*this)[index], stride}; }
};

// Global memory in which each thread of the grid has so many values and times to itself. Those of a warp's
// lanes are interleaved, so that its accesses coalesce.
struct Workspace {
  void* memory;
  int values, times;

  template <class Time>
  DEVICE Value* of_warp() const {
    const long long words = WARP * (values + sizeof(Time) * static_cast<long long>(times) / sizeof(Value));
    return static_cast<Value*>(memory) + Warp::in_grid() * words;
  }

  template <class Time>
  DEVICE Column<Value> own_values() const {
    return {of_warp<Time>() + Warp::rank(), WARP};
  }

  // Their number is even.
  template <class Time>
  DEVICE Column<Time> own_times() const {
    return {reinterpret_cast<Time*>(row_of(of_warp<Time>(), values, WARP)) + Warp::rank(), WARP};
  }
};
