// The numbers of a hybrid flow shop, and when an operation would end on a machine. Both of its types build on
// this: hybrid_shop.cuh and hybrid_stages.cuh. The host packs the table: see gpusched/variants/hybrid/cuda.
#pragma once
#include "../costs.cuh"
#include "../quads.cuh"

// The table begins with this, and the jobs follow it.
struct LineHeader {
  int quads;  // in the whole table
  int job_quads;
  int num_jobs, num_stages;
  int rule;                      // the word that a `Rule` is made from
  int num_buckets, bucket_bits;  // a bucket is a span of 2^bits ticks, and the last has no end
  // Where each part begins, in quads:
  int firsts;   // int [stage + 1]: each stage's first machine
  int initial;  // MachineState [machine]
  int setups;   // Time [previous family, or none][next family][machine]
  int stops;    // Stop: each machine's in sequence, and then one that is never reached
  int buckets;  // int [machine][bucket + 1]: the first stop that ends after the bucket begins
};

// The makespan, in the form of the rules of ../costs.cuh.
struct LatestEnd {
  DEVICE explicit LatestEnd(int) {}

  template <class Score, class Time>
  DEVICE Score of_job(Time end, Time, Time) const {
    return end;
  }

  DEVICE Value combined(Value one, Value other) const { return max(one, other); }
};

template <class Rule>
constexpr bool CHARGES_JOBS = true;

template <>
constexpr bool CHARGES_JOBS<LatestEnd> = false;

template <class TimeType, class Rule, bool HAS_SETUPS, bool HAS_DOWNTIME, bool STAGED>
struct HybridLine {
  using Time = TimeType;
  static constexpr bool SUMS = CHARGES_JOBS<Rule>, SETUPS = HAS_SETUPS;
  static constexpr Time NEVER = ~0ull >> (65 - 8 * sizeof(Time));  // every end is below it
  static constexpr int HEADER_QUADS = (sizeof(LineHeader) + sizeof(int4) - 1) / sizeof(int4);

  // Its times follow it, with a negative one for each machine that it cannot use.
  struct alignas(16) Job {
    Value target, weight, release;
    int row, column;  // of its family, as offsets among the setups

    DEVICE const Time* times() const { return reinterpret_cast<const Time*>(this + 1); }
  };

  struct MachineState {
    Time free;
    Time row;  // that of its last job
  };

  struct alignas(16) Stop {
    Time start, end;
    Time lost;  // the machine's downtime before this stop

    DEVICE Time working_time() const { return start - lost; }
  };

  const int4* table;
  LineHeader header;

  // The whole block calls it.
  static DEVICE HybridLine open(const void* table) {
    const LineHeader header = *static_cast<const LineHeader*>(table);
    return {static_cast<const int4*>(staged_if<STAGED>(table, header.quads)), header};
  }

  template <class T>
  DEVICE const T* part(int quad) const {
    return reinterpret_cast<const T*>(table + quad);
  }

  DEVICE const Job& job(int number) const { return *part<Job>(HEADER_QUADS + number * header.job_quads); }
  DEVICE int first_machine(int stage) const { return part<int>(header.firsts)[stage]; }
  DEVICE MachineState initial(int machine) const { return part<MachineState>(header.initial)[machine]; }

  DEVICE Value scored(Value score, const Job& job, Time end) const {
    const Rule rule(header.rule);
    return rule.combined(score, rule.template of_job<Value, Value>(end, job.target, job.weight));
  }

  // When the job would end on the machine, where it takes `time`.
  DEVICE Time end_on(int machine, Time free, int row, const Job& job, Time ready, Time time) const {
    if (time < 0) return NEVER;
    const Time setup = SETUPS ? (part<Time>(header.setups) + (row + job.column))[machine] : 0;
    if constexpr (HAS_DOWNTIME) {
      // The setup if there is one, and then the operation. A loop compiles in half the time of two calls.
#pragma unroll 1
      for (int left = setup ? 2 : 1; left > 0; left--)
        free = after(machine, left == 2 ? free : max(ready, free), left == 2 ? setup : time);
      return free;
    } else {
      return max(ready, free + setup) + time;
    }
  }

  // When work ends that may start at `time`. It keeps no cursor, so a front needs no registers for one.
  DEVICE Time after(int machine, Time time, Time work) const {
    const int* buckets = part<int>(header.buckets) + machine * (header.num_buckets + 1);
    const int bucket = min(time >> header.bucket_bits, static_cast<Time>(header.num_buckets - 1));
    const Stop* stops = part<Stop>(header.stops);
    int next = first(buckets[bucket], buckets[bucket + 1], [&](int at) { return stops[at].end > time; });
    const Stop stop = stops[next++];
    if (time + work <= stop.start) return time + work;

    const Time done = min(time, stop.start) - stop.lost + work;  // in the machine's working time
    const auto is_reached = [&](int at) { return stops[at].working_time() >= done; };
    if (!is_reached(next)) next = first(next + 1, buckets[header.num_buckets], is_reached);
    return done + stops[next].lost;
  }

  // The first index from `low` on at which a condition holds. It holds at `high`, and from its first on.
  template <class Holds>
  static DEVICE int first(int low, int high, Holds holds) {
#pragma unroll 1
    while (low < high) {
      const int middle = (low + high) >> 1;
      if (holds(middle)) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    return low;
  }
};
