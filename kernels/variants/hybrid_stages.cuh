// A hybrid flow shop that is decoded stage by stage, by any decoder of gpusched/variants/hybrid/decoding.py.
//
// A thread is an order. The line's sizes and the decoder are data, and need no compilation. A job's *rank* is
// its place in the order, and its *key* holds when it is ready and below that its rank.
#pragma once
#include "../whole_orders.cuh"
#include "hybrid_line.cuh"

enum Decoder { PERMUTATION, ARRIVAL, DISPATCH };

struct HybridTables {
  const void* line;
  Workspace workspace;
  int decoder;
  int rank_bits;
  int widest;  // the most machines at a stage
};

template <class Line>
struct HybridStages : WholeOrders {
  using Time = typename Line::Time;
  static constexpr bool SUMS = Line::SUMS;
  static constexpr int WORD_BITS = 32;  // ranks in a word of the set of waiting jobs

  // The machines of the stage at work, counted from its first.
  struct Stage {
    int first, width;
    Column<Time> free, rows;
  };

  Line line;
  HybridTables tables;

  static DEVICE HybridStages open(const void* address, int, int) {
    const HybridTables tables = *static_cast<const HybridTables*>(address);
    return {{}, Line::open(tables.line), tables};
  }

  DEVICE Time key_of(Time ready, int rank) const { return ready << tables.rank_bits | rank; }
  DEVICE Time ready_in(Time key) const { return key >> tables.rank_bits; }
  DEVICE int rank_in(Time key) const { return key & ((1 << tables.rank_bits) - 1); }

  // If a warp asks, each of its lanes does the same work.
  template <int LANES, class JobAt>
  DEVICE Value value(int length, JobAt job_at) const {
    const int n = line.header.num_jobs;
    Column<Time> keys = tables.workspace.template own_times<Time>(), spare = keys.from(n);
    Stage stage{0, 0, spare.from(n), spare.from(n + tables.widest)};
    const Column<Time> waiting = stage.rows.from(tables.widest);
    for (int rank = 0; rank < length; rank++) keys[rank] = key_of(line.job(job_at(rank)).release, rank);
    for (int word = 0; word * WORD_BITS < length; word++) waiting[word] = 0;

#pragma unroll 1
    for (int number = 0; number < line.header.num_stages; number++) {
      const int decoder = number ? tables.decoder : PERMUTATION;
      if (decoder != PERMUTATION) sort(keys, spare, length);
      begin(stage, number);
      // `come` jobs have been taken from `keys`, and no word before `word` holds a waiting one.
#pragma unroll 1
      for (int turn = 0, come = 0, word = 0; turn < length; turn++) {
        if (decoder == DISPATCH) {
          for (const Time now = first_free(stage); come < length && ready_in(keys[come]) <= now; come++) {
            const Time key = keys[come];
            const int rank = rank_in(key);
            spare[rank] = key;
            waiting[rank / WORD_BITS] |= Time{1} << rank % WORD_BITS;
            word = min(word, rank / WORD_BITS);
          }
        }
        const Time key = come == turn ? keys[come++] : spare[take_first(waiting, word)];
        const int rank = rank_in(key);
        spare[rank] = key_of(place(stage, line.job(job_at(rank)), ready_in(key)), rank);
      }
      exchange(keys, spare);
    }

    Value score = 0;
    for (int rank = 0; rank < length; rank++)
      score = line.scored(score, line.job(job_at(rank)), ready_in(keys[rank]));
    return score;
  }

  DEVICE void begin(Stage& stage, int number) const {
    stage.first = line.first_machine(number);
    stage.width = line.first_machine(number + 1) - stage.first;
#pragma unroll 1
    for (int k = 0; k < stage.width; k++) {
      stage.free[k] = line.initial(stage.first + k).free;
      if constexpr (Line::SETUPS) stage.rows[k] = line.initial(stage.first + k).row;
    }
  }

  static DEVICE Time first_free(const Stage& stage) {
    Time first = Line::NEVER;
#pragma unroll 1
    for (int k = 0; k < stage.width; k++) first = min(first, stage.free[k]);
    return first;
  }

  // Puts the job on the machine where it ends first, and returns when it is ready for the next stage.
  DEVICE Time place(const Stage& stage, const typename Line::Job& job, Time ready) const {
    Time best = Line::NEVER;
    int chosen = 0;
#pragma unroll 1
    for (int k = 0; k < stage.width; k++) {
      const int machine = stage.first + k, row = Line::SETUPS ? stage.rows[k] : 0;
      const Time end = line.end_on(machine, stage.free[k], row, job, ready, job.times()[machine]);
      chosen = end < best ? k : chosen;
      best = min(best, end);
    }
    if (best == Line::NEVER) return ready;
    stage.free[chosen] = best;
    if constexpr (Line::SETUPS) stage.rows[chosen] = job.row;
    return best;
  }

  // Removes the lowest rank from a set that has some, and returns it.
  static DEVICE int take_first(Column<Time> set, int& word) {
    while (!set[word]) word++;
    const unsigned bits = set[word];
    set[word] = bits & (bits - 1);
    return word * WORD_BITS + __popc(~bits & (bits - 1));
  }

  // A merge sort, because its steps do not depend on the keys: the lanes stay together, and their writes coalesce.
  static DEVICE void sort(Column<Time>& keys, Column<Time>& spare, int length) {
#pragma unroll 1
    for (int run = 1; run < length; run *= 2, exchange(keys, spare)) {
#pragma unroll 1
      for (int start = 0; start < length; start += 2 * run) {
        const int middle = min(start + run, length), stop = min(middle + run, length);
        int left = start, right = middle;
        Time one = keys[left], other = right < stop ? keys[right] : Line::NEVER;
#pragma unroll 1
        for (int at = start; at < stop; at++) {
          const bool is_left = one < other;
          spare[at] = min(one, other);
          const int next = is_left ? ++left : ++right;
          const Time key = next < (is_left ? middle : stop) ? keys[next] : Line::NEVER;
          one = is_left ? key : one;
          other = is_left ? other : key;
        }
      }
    }
  }

  static DEVICE void exchange(Column<Time>& one, Column<Time>& other) {
    const Column<Time> first = one;
    one = other;
    other = first;
  }
};
