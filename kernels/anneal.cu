// The annealing of gpusched/backends/reference/annealing.py. A warp is a chain, and a team is a step.
//
// A step's draws depend on its number alone, and most steps leave the order as it is. So the teams evaluate
// the next steps from the current order, and those after the first accepted one are dropped.
#include "batch.cuh"
#include "ranks.cuh"
#include "team.cuh"
#include "walkers.cuh"

struct Annealing {
  Walkers walkers;
  Value* values;            // [count]: of the batch's orders
  const Value* thresholds;  // [THRESHOLDS]
  int* keys;                // [count][num_jobs], if ranked
  int move, gap, ranked;

  DEVICE Ends proposal(const Batch& batch, int row, Key key) const {
    const int n = batch.num_jobs;
    if (ranked) return rekeying(batch.order(row), row_of(keys, row, n), n, key, 0);
    return random_move(n, move, key, 0, gap);
  }

  // The whole warp calls it, with no access to the order still pending.
  DEVICE void accept(const Batch& batch, int row, int step, Value value) const {
    const int n = batch.num_jobs;
    const Key key = walkers.key_of(row, step);
    if (ranked) {
      rekey(batch.order(row), row_of(keys, row, n), n, key, 0);
    } else {
      make_random_move<Warp>(batch.order(row), n, move, key, 0, gap);
    }
    walkers.record<Warp>(row, step, batch.order(row), n, value);
    if (Warp::rank() == 0) values[row] = value;
    __syncwarp();
  }
};

// Takes the steps from `first_step` to `last_step - 1`.
template <class Shop, int LANES>
KERNEL anneal(Batch batch, Annealing rule, int first_step, int last_step) {
  using Us = Team<Shop, LANES>;
  const Shop shop = Shop::open(batch.jobs, batch.num_jobs, 1);
  for (int row = Warp::in_grid(); row < batch.count; row += Warp::total()) {
    const int* order = batch.order(row);
    for (int step = first_step; step < last_step;) {
      const int ahead = min(Us::PER_WARP, last_step - step);
      const Key key = rule.walkers.key_of(row, step + Us::in_warp());
      const Ends ends = rule.proposal(batch, row, key);
      const Moved moved(rule.move, ends.i, ends.j);
      const auto job_at = [&](int p) { return order[p < moved.low ? p : moved.source(p)]; };
      const Value trial = Us::in_warp() < ahead ? Us::whole_value(shop, batch.num_jobs, job_at) : 0;
      const Value worse_by = trial - rule.values[row];
      const bool accepted =
          Us::in_warp() < ahead && Us::has_score() && worse_by <= threshold(rule.thresholds, key);

      const unsigned votes = __ballot_sync(ALL_LANES, accepted);
      const int first_voter = __popc(~votes & (votes - 1)), rejected = votes ? first_voter / LANES : ahead;
      rule.walkers.record_unchanged(row, step, rejected);
      step += rejected;
      __syncwarp();
      if (votes) rule.accept(batch, row, step++, __shfl_sync(ALL_LANES, trial, first_voter));
    }
  }
}
