// The iterated greedy of gpusched/backends/reference/greedy.py. A block is a walker.
//
// One step can take far longer than a launch may. So it is a series of short turns, and a walker's
// `Progress` lets the next launch carry on after any of them. Every thread of the block holds the same copy.
#include "descents.cuh"

enum Phase {
  REMOVING,    // a turn takes one job out
  DESCENDING,  // a turn is a part of a scan of the local search
  PLACING,     // a turn is a part of the places for one removed job
  JUDGING,     // one turn accepts or rejects the trial order
};

// It starts as zeros.
struct Progress {
  Candidate best;  // of the earlier parts of this scan
  Descent descent;
  int step;
  int phase;
  int removed;               // jobs that wait at the end of the trial order, the next to be placed first
  int part;                  // of this scan
  int same_head, same_tail;  // so many jobs at each end still have their fronts
};

// A scan is split into `parts` turns, and `cost` bounds the cost of each.
struct Effort {
  long long cost;
  int parts;
};

struct Greedy {
  Walkers walkers;
  int* orders;              // [count][num_jobs]: where each walker stands
  Value* values;            // [count]: of those
  const Value* thresholds;  // [THRESHOLDS]
  Effort placing, descending;
  int removed, partial, window;
};

template <class Us, class Shop>
struct GreedyWalker {
  const Shop& shop;
  const Batch& trials;
  void* fronts;
  const Greedy& rule;
  int row;
  Progress at;

  // Returns its cost.
  DEVICE long long take_turn() {
    const Key key = rule.walkers.key_of(row, at.step);
    const auto jobs = Sequence<Shop>::of(shop, trials, fronts, row, trials.num_jobs - at.removed);
    if (at.phase == REMOVING) {
      remove(jobs.length, derive(key, 0));
      return rule.placing.cost;
    }
    jobs.save_in_block(at.same_head, at.same_tail);
    at.same_head = at.same_tail = jobs.length;
    if (at.phase == DESCENDING) {
      const Key own = derive(key, at.removed ? 1 : 3);
      if constexpr (Shop::SUMS) {
        descend(jobs.length, JobByJobDescent<Us, Shop>(jobs, at.descent, own, rule.window));
      } else {
        descend(jobs.length, SteepDescent<Us, Shop>(jobs, at.descent, own));
      }
      return rule.descending.cost;
    }
    if (at.phase == PLACING) {
      place(jobs, derive(key, 2));
    } else {
      judge(jobs.value(), key);
    }
    return rule.placing.cost;
  }

  DEVICE int* trial() const { return trials.order(row); }
  DEVICE int* order() const { return row_of(rule.orders, row, trials.num_jobs); }

  DEVICE void remove(int length, Key key) {
    if (at.removed == 0) {
      copy<Block>(trial(), order(), length);
      __syncthreads();
    }
    make_move<Block>(trial(), INSERT, below(key, length, length), length - 1);
    if (++at.removed == rule.removed) at.phase = rule.partial ? DESCENDING : PLACING;
  }

  template <class Search>
  DEVICE void descend(int length, const Search& search) {
    if (!completes_scan(search.propose(slice(rule.descending)), rule.descending)) return;
    const Outcome outcome = search.conclude(at.best);
    if (outcome.improves) {
      make_move<Block>(trial(), INSERT, outcome.i, outcome.j);
      at.same_head = min(outcome.i, outcome.j);
      at.same_tail = length - 1 - max(outcome.i, outcome.j);
    }
    if (!outcome.is_last) return;
    at.descent = {};
    at.phase = at.removed ? PLACING : JUDGING;
  }

  // A team is a place.
  DEVICE void place(const Sequence<Shop>& jobs, Key key) {
    const Circle places = Circle::drawn(key, jobs.length, jobs.length + 1);
    Candidate best = Candidate::none();
    scan_places<Us>(jobs, trial()[jobs.length], slice(rule.placing), [&](int, int place, Value value) {
      best.keep_better({static_cast<Key>(value), static_cast<Key>(places.distance_to(place))});
    });
    if (!completes_scan(best, rule.placing)) return;
    const int chosen = places.position_at(static_cast<int>(at.best.tie));
    make_move<Block>(trial(), INSERT, jobs.length, chosen);
    at.same_head = chosen;
    at.same_tail = jobs.length - chosen;
    if (--at.removed == 0) at.phase = DESCENDING;
  }

  DEVICE void judge(Value value, Key key) {
    const Value before = rule.values[row];
    const bool accepted = value - before <= threshold(rule.thresholds, key);
    if (accepted) copy<Block>(order(), trial(), trials.num_jobs);
    rule.walkers.record<Block>(row, at.step, order(), trials.num_jobs, accepted ? value : before);
    if (accepted && Block::rank() == 0) rule.values[row] = value;
    at = {{}, {}, at.step + 1};
  }

  DEVICE Slice slice(Effort effort) const {
    return {at.part * Block::warps() + Warp::in_block(), effort.parts * Block::warps()};
  }

  // Adds this part's candidates to `at.best`.
  DEVICE bool completes_scan(Candidate mine, Effort effort) {
    if (at.part > 0) mine.keep_better(at.best);
    at.best = best_in_block(mine);
    at.part = (at.part + 1) % effort.parts;
    return at.part == 0;
  }
};

// Each walker takes turns, at least one, until it has spent its `budget` or taken all its steps. If any
// has steps left, `unfinished` is set.
template <class Shop, int LANES>
KERNEL greedy(Batch batch, void* fronts, Greedy rule, Progress* progress, long long budget, int* unfinished) {
  const Shop shop = Shop::open(batch.jobs, batch.num_jobs, Sequence<Shop>::SIDES);
  const int row = blockIdx.x;
  GreedyWalker<Team<Shop, LANES>, Shop> walker{shop, batch, fronts, rule, row, progress[row]};
  if (walker.at.step == rule.walkers.steps) return;
  do {
    budget -= walker.take_turn();  // every turn holds a barrier, so all have read `progress` by now
  } while (budget > 0 && walker.at.step < rule.walkers.steps);
  if (Block::rank() != 0) return;
  progress[row] = walker.at;
  if (walker.at.step < rule.walkers.steps) atomicMax(unfinished, 1);
}
