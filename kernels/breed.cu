// One generation, as in gpusched/backends/reference/breeding.py. A warp is a row, and a lane a position.
#pragma once
#include "moves.cuh"

enum Crossover { PMX, ONE_POINT, MX, LRX };

struct Generation {
  int* rows;  // [count][num_jobs]
  Key seed;
  int num_jobs;
  int count;
  int elite;
  int mutation;

  DEVICE int* order(int row) const { return row_of(rows, row, num_jobs); }
  DEVICE Key key_of(int row, int attempt) const { return derive(derive(seed, row), attempt); }
};

struct Parents {
  const int* rows;
  const int* ranking;
  const int* crossovers;
  long long chance;  // of a mutation, out of 2^32
  int first_pool, second_pool;
  int num_crossovers;

  DEVICE const int* ranked(int rank, int num_jobs) const { return row_of(rows, ranking[rank], num_jobs); }
};

// `place` is room for n integers.
DEVICE void cross(int* child, const int* first, const int* second, int n, int crossover, Key key,
                  int* place) {
  const int cut = crossover == ONE_POINT ? 0 : below(key, 2, n + 1);
  const int other_cut = crossover == ONE_POINT ? below(key, 2, n) : below(key, 3, n + 1);
  const int low = min(cut, other_cut), high = max(cut, other_cut), lane = Warp::rank();
  const auto kept = [&](int position) { return (low <= position && position < high) != (crossover == LRX); };

  for (int position = lane; position < n; position += WARP) {
    place[first[position]] = position;
    if (kept(position)) child[position] = first[position];
  }
  __syncwarp();

  if (crossover == PMX) {
    for (int position = lane; position < n; position += WARP) {
      if (kept(position)) continue;
      int job = second[position];
      while (kept(place[job])) job = second[place[job]];
      child[position] = job;
    }
  } else {
    for (int done = 0, filled = 0; done < n; done += WARP) {
      const bool missing = done + lane < n && !kept(place[second[done + lane]]);
      const unsigned lanes = __ballot_sync(ALL_LANES, missing);
      const int gap = filled + Warp::count_before(lanes);
      if (missing)
        child[crossover == LRX ? low + gap : gap < low ? gap : gap + high - low] = second[done + lane];
      filled += __popc(lanes);
    }
  }
  __syncwarp();
}

// `places` is [warps in the grid][num_jobs].
KERNEL breed(Generation next, Parents parents, int* places) {
  const int n = next.num_jobs;
  for (int row = Warp::in_grid(); row < next.count; row += Warp::total()) {
    if (row < next.elite) {
      copy<Warp>(next.order(row), parents.ranked(row, n), n);
      continue;
    }
    const Key key = next.key_of(row, 0);
    const int* first = parents.ranked(below(key, 0, parents.first_pool), n);
    const int* second = parents.ranked(below(key, 1, parents.second_pool), n);
    const int crossover = parents.crossovers[row % parents.num_crossovers];
    cross(next.order(row), first, second, n, crossover, key, row_of(places, Warp::in_grid(), n));
    if (below(key, 4, 1ll << 32) < parents.chance)
      make_random_move<Warp>(next.order(row), n, next.mutation, key, 5);
  }
}
