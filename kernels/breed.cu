// One generation, as in gpusched/backends/reference/breeding.py. A warp is a row, and a lane a position.
#pragma once
#include "ranks.cuh"

enum Crossover { PMX, ONE_POINT, MX, LRX };

DEVICE Key key_of(Key seed, int row, int attempt) { return derive(derive(seed, row), attempt); }

struct Generation {
  int* rows;  // [count][num_jobs]
  int* keys;  // likewise, if ranked
  int num_jobs;
  int count;
  int elite;
  int mutation;
  int ranked;

  DEVICE int* order(int row) const { return row_of(rows, row, num_jobs); }

  // The whole warp calls it.
  DEVICE void mutate(int row, Key key, int slot) const {
    if (ranked) {
      rekey(order(row), row_of(keys, row, num_jobs), num_jobs, key, slot);
    } else {
      make_random_move<Warp>(order(row), num_jobs, mutation, key, slot);
    }
  }
};

struct Parents {
  const int* rows;
  const int* keys;
  const int* ranking;
  const int* crossovers;
  long long chance;  // of a mutation, out of 2^32
  int first_pool, second_pool;
  int num_crossovers;

  DEVICE const int* order_at(int rank, int num_jobs) const { return row_of(rows, ranking[rank], num_jobs); }
  DEVICE const int* keys_at(int rank, int num_jobs) const { return row_of(keys, ranking[rank], num_jobs); }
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
KERNEL breed(Generation next, Parents parents, int* places, Key seed) {
  const int n = next.num_jobs;
  for (int row = Warp::in_grid(); row < next.count; row += Warp::total()) {
    if (row < next.elite) {
      copy<Warp>(next.order(row), parents.order_at(row, n), n);
      if (next.ranked) copy<Warp>(row_of(next.keys, row, n), parents.keys_at(row, n), n);
      continue;
    }
    const Key key = key_of(seed, row, 0);
    const int first = below(key, 0, parents.first_pool), second = below(key, 1, parents.second_pool);
    if (next.ranked) {
      int* keys = row_of(next.keys, row, n);
      blend(keys, parents.keys_at(first, n), parents.keys_at(second, n), n, key);
      decode(next.order(row), keys, parents.order_at(second, n), n);
    } else {
      const int crossover = parents.crossovers[row % parents.num_crossovers];
      cross(next.order(row), parents.order_at(first, n), parents.order_at(second, n), n, crossover, key,
            row_of(places, Warp::in_grid(), n));
    }
    if (below(key, 4, 1ll << 32) < parents.chance) next.mutate(row, key, 5);
  }
}
