// The guides of gpusched/backends/beams.py, which rank a beam's nodes. A whole warp calls each method.
//
//   Guide(level)                  reads the level's row of numbers, which beam/host.py writes;
//   side(parent)                  the end at which the node grows;
//   rank(parent, side, report)    calls `report(slot, value, rank)` for this lane's share of the children.
#pragma once
#include "nodes.cuh"

constexpr int WHOLE_SHARE = 1 << 16;

struct PricedGuide {
  Value value_weight, front_weight;
  int backward;
  const Value* machine_weights;  // [2][num_machines]
  const Value* probe;            // [num_machines]
  const Value* prices;           // [num_jobs]

  DEVICE explicit PricedGuide(const Level& level) {
    const Value* row = level.guide_row();
    value_weight = row[0];
    front_weight = row[1];
    backward = static_cast<int>(row[2]);
    machine_weights = row + 3;
    probe = machine_weights + 2 * level.table.num_machines;
    prices = probe + level.table.num_machines;
  }

  // The weighted front at one end, after the probe. It takes the machines in the order of that end.
  struct ProbedFront {
    const Value *weights, *probe;
    unsigned time = 0, sum = 0;

    DEVICE void visit(int k, unsigned front) {
      time = max(time, front) + static_cast<unsigned>(probe[k]);
      sum += static_cast<unsigned>(weights[k]) * time;
    }
  };

  template <class Tree>
  DEVICE int side(const Expansion<Tree>&) const {
    return Tree::SUMS ? 0 : backward;
  }

  template <class Tree, class Report>
  DEVICE void rank(const Expansion<Tree>& parent, int side, Report report) const {
    const Level& level = parent.level;
    const int m = level.table.num_machines;
    Value common = 0;
    parent.each_child([&](int, int job) { common += prices[job]; });
    ProbedFront other{machine_weights + (1 - side) * m, probe};
    parent.each_machine(1 - side, [&](int k, auto end) { other.visit(k, level.coarse(end.front)); });
    common = parent.total(common) + front_weight * other.sum;

    parent.each_child([&](int slot, int job) {
      ProbedFront front{machine_weights + side * m, probe};
      const Value value =
          parent.extend(job, side, [&](int k, auto end) { front.visit(k, level.coarse(end.front)); });
      const Value own = value_weight * (value >> level.value_shift) + front_weight * front.sum;
      report(slot, value, common - prices[job] + own);
    });
  }
};

struct IdleGuide {
  Value base, slope;

  DEVICE explicit IdleGuide(const Level& level) : base(level.guide_row()[0]), slope(level.guide_row()[1]) {}

  // After a job at each end: the end with fewer children, else higher bounds, else the prefix.
  template <class Tree>
  DEVICE int side(const Expansion<Tree>& parent) const {
    static_assert(!Tree::SUMS, "only a makespan has two ends");
    constexpr Value CHILD = 1ll << 35;  // above the sum of all the coarse bounds at one end
    Value lead = 0;                     // of the suffix
#pragma unroll 1
    for (int side = 0; side < 2; side++) {
      parent.each_child([&](int, int job) {
        const Value value = parent.extend(job, side, [](int, auto) {});
        if (value < parent.level.cutoff) lead += (1 - 2 * side) * (CHILD - parent.level.coarse(value));
      });
    }
    lead = parent.total(lead);
    const int ends = parent.level.nodes.ends[parent.node];
    return ends == 3 ? lead > 0 : ends & 1;
  }

  template <class Tree, class Report>
  DEVICE void rank(const Expansion<Tree>& parent, int side, Report report) const {
    const Level& level = parent.level;
    const auto share = [&](int, auto end) {
      return idle_share(level.coarse(end.idle), level.coarse(end.front));
    };
    const unsigned common = parent.total(parent.share_of_end(1 - side, share));

    parent.each_child([&](int slot, int job) {
      unsigned idle = common;
      const Value value = parent.extend(job, side, [&](int k, auto end) { idle += share(k, end); });
      report(slot, value, level.coarse(value) * (base + slope * idle));
    });
  }

  // idle * WHOLE_SHARE / front. That needs 35 bits, and two divisions of 32 are far cheaper than one of 64.
  static DEVICE unsigned idle_share(unsigned idle, unsigned front) {
    constexpr unsigned LOW = 16;
    const unsigned whole = max(front, 1u), high = idle * (WHOLE_SHARE / LOW);
    return high / whole * LOW + high % whole * LOW / whole;
  }
};
