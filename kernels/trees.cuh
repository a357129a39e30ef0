// The permutation flow shop as a beam sees it: what a node holds for each machine, and how a job extends it.
//
// A child is evaluated in one pass over its parent's machines and needs no front in registers, so these
// types do not depend on the number of machines. gpusched/backends/cuda/beam/tree.py packs their table.
#pragma once
#include "costs.cuh"

// One machine at one end of a node. The suffix, which is end 1, counts as if time ran backward.
template <class Time>
struct End {
  Time front;
  Time idle;  // how much of the front is waiting
};

// A tree's `Buffers` say when a job leaves machine k, on which it ends at `end`. `front_at(next)` is when the
// machine that comes next is free. The first argument is their row of the table for this end of the node.
struct LeavesAtOnce {
  template <class Time, class FrontAt>
  static DEVICE Time departure(const Time*, int, int, Time end, FrontAt) {
    return end;
  }
};

struct Table {
  const void* words;
  int quads;  // its size, in units of 16 bytes
  int num_jobs, num_machines;
  int rule;  // the word that a `Rule` is made from
};

// A machine's times are adjacent, so threads with neighbouring jobs read neighbouring words.
template <class Time, bool STAGED>
struct Columns {
  const Value *weights, *targets;  // [num_jobs]
  const Time* releases;            // [num_jobs]
  const Time* work;                // [num_machines]: of all the jobs
  const Time* times;               // [num_machines][num_jobs]
  const Time* buffers;             // [2][num_machines], if the `Buffers` have a table
  int num_jobs, num_machines;

  // The whole block calls it.
  DEVICE explicit Columns(const Table& table) : num_jobs(table.num_jobs), num_machines(table.num_machines) {
    weights = static_cast<const Value*>(staged_if<STAGED>(table.words, table.quads));
    targets = weights + num_jobs;
    releases = reinterpret_cast<const Time*>(targets + num_jobs);
    work = releases + num_jobs;
    times = work + num_machines;
    buffers = times + num_machines * num_jobs;
  }
};

// A node is a prefix, and its value is the cost so far.
template <class Time, bool STAGED, class Buffers, class Rule>
struct SumTree : Columns<Time, STAGED> {
  using Machine = Time;
  static constexpr bool SUMS = true;

  Rule rule;

  DEVICE explicit SumTree(const Table& table) : Columns<Time, STAGED>(table), rule(table.rule) {}

  static DEVICE Machine with_end(Machine, int, End<Time> end) { return end.front; }

  // Returns the child's value, and calls `visit(k, end)` with each machine's new state at that end.
  template <class Visit>
  DEVICE Value extend(const Machine* node, Value value, int job, int, Visit visit) const {
    Time time = this->releases[job];
#pragma unroll 4
    for (int k = 0; k < this->num_machines; k++) {
      time = max(time, node[k]) + this->times[k * this->num_jobs + job];
      time = Buffers::departure(this->buffers, k, k + 1, time, [&](int next) { return node[next]; });
      visit(k, End<Time>{time, 0});
    }
    const Value own = rule.template of_job<Value, Value>(time, this->targets[job], this->weights[job]);
    return rule.combined(value, own);
  }
};

// A node is a prefix and a suffix. Its value is a lower bound: a machine must do all its work, and wait as
// it already does at both ends.
template <class Time, bool STAGED, class Buffers>
struct MakespanTree : Columns<Time, STAGED> {
  using Columns<Time, STAGED>::Columns;
  static constexpr bool SUMS = false;

  struct alignas(16) Machine {
    End<Time> prefix, suffix;
  };

  static DEVICE End<Time> end_of(Machine machine, int side) {
    return {side ? machine.suffix.front : machine.prefix.front,
            side ? machine.suffix.idle : machine.prefix.idle};
  }

  static DEVICE Machine with_end(Machine machine, int side, End<Time> end) {
    return side ? Machine{machine.prefix, end} : Machine{end, machine.suffix};
  }

  template <class Visit>
  DEVICE Value extend(const Machine* node, Value value, int job, int side, Visit visit) const {
    return side ? extend_at<1>(node, value, job, visit) : extend_at<0>(node, value, job, visit);
  }

  // With the side a constant, so are the offsets of an unrolled loop's reads.
  template <int SIDE, class Visit>
  DEVICE Value extend_at(const Machine* node, Value value, int job, Visit visit) const {
    const Time release = this->releases[job];
    Time time = SIDE ? 0 : release, bound = static_cast<Time>(value);
    const auto front_at = [&](int k) { return end_of(node[k], SIDE).front; };
#pragma unroll 4
    for (int visited = 0; visited < this->num_machines; visited++) {
      const int k = SIDE ? this->num_machines - 1 - visited : visited;
      const Machine machine = node[k];
      const End<Time> end = end_of(machine, SIDE);
      const Time own = this->times[k * this->num_jobs + job];
      time = Buffers::departure(this->buffers + SIDE * this->num_machines, k, SIDE ? k - 1 : k + 1,
                                max(time, end.front) + own, front_at);
      const Time idle = time - own - end.front + end.idle;
      bound = max(bound, this->work[k] + idle + end_of(machine, 1 - SIDE).idle);
      visit(k, End<Time>{time, idle});
    }
    return SIDE ? max(bound, release + time) : bound;
  }
};
