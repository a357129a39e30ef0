// The nodes of one level of a beam.
#pragma once
#include "trees.cuh"

struct Extent {
  int size;   // how many nodes a level has
  int depth;  // how many jobs each of them has placed
};

struct Nodes {
  Extent* extent;
  void* machines;  // Tree::Machine [width][num_machines]
  unsigned* free;  // [width][(num_jobs + 1) / 2]: the unplaced jobs in rising order, two to a word
  Value* values;   // [width]
  int* ends;       // [width]: bit 0 is set if the prefix has a job, and bit 1 if the suffix has
};

// What the host knows of a level. It is the same for every second one, so launches can be repeated unchanged.
struct Beam {
  Table table;
  Nodes nodes;
  int* sides;  // [width]: the end at which each node grows, once its children are ranked
  const Value* guides;  // [guide_rows][guide_length]: the levels take the rows in turn
  int guide_rows, guide_length;
  Value cutoff;
  int time_shift, value_shift;
};

// A child's number is its parent's times `num_free`, plus the slot of its job among the parent's free ones.
struct Level : Beam, Extent {
  int num_free;

  DEVICE explicit Level(const Beam& beam)
      : Beam(beam), Extent(*beam.nodes.extent), num_free(table.num_jobs - depth) {}

  DEVICE const Value* guide_row() const { return row_of(guides, depth % guide_rows, guide_length); }
  DEVICE int words() const { return (table.num_jobs + 1) / 2; }
  DEVICE int job(int node, int slot) const {
    return row_of(nodes.free, node, words())[slot / 2] >> slot % 2 * 16 & 0xffff;
  }

  template <class Tree>
  DEVICE typename Tree::Machine* machines(const Nodes& of, int node) const {
    return row_of(static_cast<typename Tree::Machine*>(of.machines), node, table.num_machines);
  }

  // A time as guides see it, which is below 2^19.
  template <class Time>
  DEVICE unsigned coarse(Time time) const {
    return static_cast<unsigned>(time >> time_shift);
  }
};

// A node that is being expanded, as seen by one of the adjacent lanes that share its children.
template <class Tree>
struct Expansion {
  const Tree& tree;
  const Level& level;
  int node;
  int member, size;  // this lane's place among them; their number is a power of two
  Value value;

  // Calls `work(slot, job)` for this lane's share of the free jobs.
  template <class Work>
  DEVICE void each_child(Work work) const {
#pragma unroll 1
    for (int slot = member; slot < level.num_free; slot += size) work(slot, level.job(node, slot));
  }

  template <class Visit>
  DEVICE Value extend(int job, int side, Visit visit) const {
    return tree.extend(level.machines<Tree>(level.nodes, node), value, job, side, visit);
  }

  // Calls `visit(k, end)` for all the machines at one end of a makespan's node, in the order of that end.
  template <class Visit>
  DEVICE void each_machine(int side, Visit visit) const {
    if constexpr (!Tree::SUMS) {
#pragma unroll 1
      for (int visited = 0; visited < tree.num_machines; visited++) {
        const int k = side ? tree.num_machines - 1 - visited : visited;
        visit(k, Tree::end_of(level.machines<Tree>(level.nodes, node)[k], side));
      }
    }
  }

  // This lane's share of the sum of `term(k, end)` over the machines at one end.
  template <class Term>
  DEVICE unsigned share_of_end(int side, Term term) const {
    unsigned sum = 0;
    if constexpr (!Tree::SUMS) {
#pragma unroll 1
      for (int k = member; k < tree.num_machines; k += size)
        sum += term(k, Tree::end_of(level.machines<Tree>(level.nodes, node)[k], side));
    }
    return sum;
  }

  // The whole warp calls it.
  template <class T>
  DEVICE T total(T share) const {
    return Warp::sum(share, size);
  }
};
