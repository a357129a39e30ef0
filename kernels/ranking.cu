// Ranks a population as gpusched/backends/populations.py does: by rising value, with the later row first.
//
// It is a merge sort in which each pass joins FAN_IN sorted runs. A thread is an entry. Its new place is the
// number of entries that precede it in those runs, found by bisection, so no thread waits for another.
#include "groups.cuh"

constexpr int FAN_IN = 32;

struct Ranked {
  Value* values;  // [count]
  int* rows;      // [count]; the first pass does not read them
};

// Where each generation leaves its lowest value, and its first order of that value.
struct Leaders {
  const int* population;  // [count][num_jobs]
  int* orders;            // [generations][num_jobs]
  Value* values;          // [generations]
  int num_jobs;
};

// How many of the sorted values are below this one, or with `ties` not above it.
DEVICE int count_below(const Value* sorted, int length, Value value, bool ties) {
  int low = 0, high = length;
  while (low < high) {
    const int middle = (low + high) / 2;
    if (sorted[middle] < value || (ties && sorted[middle] == value)) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

// `from` is sorted in runs of `run` entries, and a later run holds later rows. The last pass, which leaves
// one run, also records the leader of `generation`.
KERNEL merge_runs(Ranked from, Ranked to, int count, int run, Leaders leaders, int generation) {
  const int span = min(run * FAN_IN, count);
  for (int entry = Warp::in_grid() * WARP + Warp::rank(); entry < count; entry += Warp::total() * WARP) {
    const Value value = from.values[entry];
    const int row = run == 1 ? entry : from.rows[entry];
    const int first = entry - entry % span, own = entry - entry % run;
    int place = first + entry - own;
    bool leads = span == count;
    for (int start = first; start < min(first + span, count); start += run) {
      const int length = min(run, count - start);
      const Value lowest = from.values[start];
      if (start == own) {
        leads &= lowest == value && (entry + 1 == start + length || from.values[entry + 1] > value);
      } else {
        leads &= lowest > value || (lowest == value && start > own);
        place += count_below(from.values + start, length, value, start > own);
      }
    }
    to.values[place] = value;
    to.rows[place] = row;
    if (!leads) continue;
    const int n = leaders.num_jobs;
    leaders.values[generation] = value;
    for (int position = 0; position < n; position++)
      row_of(leaders.orders, generation, n)[position] = row_of(leaders.population, row, n)[position];
  }
}
