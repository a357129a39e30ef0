// A risk measure of an order's values in all scenarios, as in gpusched/variants/uncertain/variant.py.
#pragma once
#include "../whole_orders.cuh"

enum MeasureKind { SUM, RANK, ROOT };

// The root, rounded down, found a bit at a time. No float could hold all 63 bits of the square.
DEVICE Value integer_root(Value square) {
  Key root = 0;
#pragma unroll 1
  for (Key bit = 1ull << 31; bit > 0; bit /= 2) {
    if ((root + bit) * (root + bit) <= static_cast<Key>(square)) root += bit;
  }
  return static_cast<Value>(root);
}

struct RiskMeasure {
  const Value* weights;  // [num_scenarios]
  int num_scenarios, kind, rank;

  // A lane takes every LANES-th scenario. The whole team calls it, and gets the result. A rank needs a cell
  // of `kept` for each of a lane's scenarios.
  template <int LANES, class ValueIn>
  DEVICE Value of(ValueIn value_in, Column<Value> kept) const {
    Value sum = 0;
    int count = 0;
    for (int scenario = Warp::rank() % LANES; scenario < num_scenarios; scenario += LANES) {
      const Value value = value_in(scenario);
      if (kind == RANK) {
        kept[count++] = value;
      } else {
        const Value term = weights[scenario] * value;
        sum += kind == ROOT && scenario == 1 ? integer_root(term) : term;
      }
    }
    return kind == RANK ? ranked<LANES>(kept, count) : Warp::sum(sum, LANES);
  }

  // Bisects the range of the values, so that none has to leave its lane.
  template <int LANES>
  DEVICE Value ranked(Column<Value> kept, int count) const {
    Value low = ~0ull >> 1, high = 0;
    for (int index = 0; index < count; index++) {
      low = min(low, kept[index]);
      high = max(high, kept[index]);
    }
    low = -Warp::highest(-low, LANES);
    high = Warp::highest(high, LANES);
    while (low < high) {
      const Value middle = low + (high - low) / 2;
      int up_to_middle = 0;
      for (int index = 0; index < count; index++) up_to_middle += kept[index] <= middle;
      if (Warp::sum(up_to_middle, LANES) > rank) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    return low;
  }
};
