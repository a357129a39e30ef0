// The heat-bath annealing of gpusched/backends/reference/heat_bath.py. A warp is a chain.
//
// A lane is a move while a step draws its moves and picks one. In between, the teams evaluate them in rounds.
// Their values go through memory, so that a step which is too long for one launch can take several.
#include "batch.cuh"
#include "moves.cuh"
#include "team.cuh"
#include "walkers.cuh"

constexpr int CHANCES = 256, CANDIDATES = 32, LONGEST_BLOCK = 4, PHASES = 1024;
static_assert(CANDIDATES == WARP, "a lane is a move");

// The slots of a step's draws. Staying takes the threshold at NOISE, and the moves those after it.
enum BathSlot { SWAPS, BLOCKS, BY_FAMILY, POSITION, EXTENT, PHASE, NOISE };

// The stretches from `a` to `b - 1` and from `c` to `d - 1` change places. Either may be empty.
struct Exchange {
  int a, b, c, d;

  // Where the job at a position comes from.
  DEVICE int source(int position) const {
    const int shift = position < a + d - c ? c - a : position < a + d - b ? b - a - (d - c) : b - d;
    return position < a || position >= d ? position : position + shift;
  }

  // Inverts the whole, and then each of its three parts. The warp calls it as it would `make_move`.
  DEVICE void make(int* order) const {
    invert(order, a, d);
    invert(order, a, a + d - c);
    invert(order, a + d - c, a + d - b);
    invert(order, a + d - b, d);
  }

  static DEVICE void invert(int* order, int start, int stop) {
    if (stop - start > 1) make_move<Warp>(order, INVERT, start, stop - 1);
  }
};

// A step's moves. Each takes the jobs from `start` to `stop - 1` to a place.
struct BlockMoves {
  int start, stop;
  int swaps;  // 1 if the job at that place goes where the block was, and else 0
  int count;
  int place;  // of this lane's move

  // The places around the block form a ring, with the later ones first.
  DEVICE int place_at(int index, int num_jobs) const {
    const int later = num_jobs - stop;
    return index < later ? stop + 1 - swaps + index : index - later;
  }

  // The whole warp calls it.
  DEVICE Exchange of_lane(int lane) const {
    const int other = __shfl_sync(ALL_LANES, place, lane);
    if (other < start) return {other, other + swaps, start, stop};
    return {start, stop, other, other + swaps};
  }
};

// Which of a ring's `size` places this lane tries. They get sparser further from the block.
DEVICE int sampled_index(int size, Key key) {
  constexpr int HALF = CANDIDATES / 2, SPAN = HALF * PHASES;
  if (size <= CANDIDATES) return Warp::rank();
  const int step = Warp::rank() % HALF;
  const long long spare = size / 2 - HALF + 1, along = step * PHASES + below(key, PHASE, PHASES);
  const int distance = step + static_cast<int>(spare * along * along / (SPAN * SPAN));
  return Warp::rank() < HALF ? distance : size - 1 - distance;
}

// The lane that has so many voters before it, and has voted itself.
DEVICE int voter_after(unsigned votes, int voters) {
  int lane = 0;
  for (int stride = WARP / 2; stride > 0; stride /= 2)
    if (__popc(votes & ((1u << (lane + stride)) - 1)) <= voters) lane += stride;
  return lane;
}

struct HeatBath {
  Walkers walkers;
  Value* values;            // [count]: of the batch's orders
  Value* trials;            // [count][CANDIDATES]: the values after a step's moves
  const Value* thresholds;  // [THRESHOLDS]
  const int* families;      // [num_jobs]
  int swaps, blocks, by_family;

  // The whole warp calls it.
  DEVICE BlockMoves draw(const int* order, int n, Key key) const {
    const bool follows_families = below(key, BY_FAMILY, CHANCES) < by_family;
    const int position = below(key, POSITION, n), own = families[order[position]];
    BlockMoves moves{position, position + 1, below(key, SWAPS, CHANCES) < swaps, 0, 0};
    if (!moves.swaps && below(key, BLOCKS, CHANCES) < blocks) {
      if (follows_families) {
        const int extent = below(key, EXTENT, 4);
        while (extent != 0 && moves.start > 0 && families[order[moves.start - 1]] == own) moves.start--;
        while (extent != 1 && moves.stop < n && families[order[moves.stop]] == own) moves.stop++;
      } else {
        moves.stop = min(n, position + 2 + below(key, EXTENT, LONGEST_BLOCK - 1));
      }
    }

    const int all = n - moves.stop + moves.start;
    int size = follows_families ? 0 : all;
    for (int first = 0; follows_families && first < all; first += WARP)
      size += __popc(suiting(order, n, moves, own, first));
    int index = sampled_index(size, key);
    for (int first = 0, ahead = index; follows_families && first < all; first += WARP) {
      const unsigned votes = suiting(order, n, moves, own, first);
      if (0 <= ahead && ahead < __popc(votes)) index = first + voter_after(votes, ahead);
      ahead -= __popc(votes);
    }
    moves.count = min(size, CANDIDATES);
    moves.place = moves.place_at(index, n);
    return moves;
  }

  // A ballot on the ring's places from `first` on: whether each suits a block of the family `own`.
  DEVICE unsigned suiting(const int* order, int n, const BlockMoves& moves, int own, int first) const {
    const int index = first + Warp::rank(), place = moves.place_at(index, n);
    bool suits = false;
    if (index < n - moves.stop + moves.start) {
      const int before = place > 0 ? families[order[place - 1]] : -1;
      const int after = place < n ? families[order[place]] : -1;
      suits = (!moves.swaps && before != after) || (moves.stop == moves.start + 1 && after == own);
    }
    return __ballot_sync(ALL_LANES, suits);
  }

  DEVICE Value noise(Key key, int choice) const { return thresholds[below(key, NOISE + choice, THRESHOLDS)]; }

  // Ends a step whose moves all have their values. A tie goes to the first move, and staying loses it.
  DEVICE void choose(const Batch& batch, int row, int step, const BlockMoves& moves) const {
    const Key key = walkers.key_of(row, step);
    const bool has_move = Warp::rank() < moves.count;
    Value value = values[row];
    const Value trial = has_move ? row_of(trials, row, CANDIDATES)[Warp::rank()] : value;
    const Value staying = noise(key, 0) - value;
    const Value appeal = has_move ? noise(key, 1 + Warp::rank()) - trial : staying;
    const Value highest = max(staying, Warp::highest(appeal));
    if (const unsigned votes = __ballot_sync(ALL_LANES, has_move && appeal == highest)) {
      const int chosen = __popc(~votes & (votes - 1));
      value = __shfl_sync(ALL_LANES, trial, chosen);
      moves.of_lane(chosen).make(batch.order(row));
    }
    walkers.record<Warp>(row, step, batch.order(row), batch.num_jobs, value);
    if (Warp::rank() == 0) values[row] = value;
  }
};

// Evaluates the moves from `first_move` to `last_move - 1` of the steps from `first_step` to `last_step - 1`.
// A step ends in the launch whose `last_move` is CANDIDATES.
template <class Shop, int LANES>
KERNEL heat_bath(Batch batch, HeatBath rule, int first_step, int last_step, int first_move, int last_move) {
  using Us = Team<Shop, LANES>;
  const Shop shop = Shop::open(batch.jobs, batch.num_jobs, 1);
  for (int row = Warp::in_grid(); row < batch.count; row += Warp::total()) {
    const int* order = batch.order(row);
    for (int step = first_step; step < last_step; step++) {
      const BlockMoves moves = rule.draw(order, batch.num_jobs, rule.walkers.key_of(row, step));
      for (int first = first_move; first < min(last_move, moves.count); first += Us::PER_WARP) {
        const int move = first + Us::in_warp();
        const Exchange exchange = moves.of_lane(move);
        const auto job_at = [&](int position) { return order[exchange.source(position)]; };
        if (move < moves.count) {
          const Value trial = Us::whole_value(shop, batch.num_jobs, job_at);
          if (Us::has_score()) row_of(rule.trials, row, CANDIDATES)[move] = trial;
        }
      }
      __syncwarp();  // the trials are written
      if (last_move == CANDIDATES) rule.choose(batch, row, step, moves);
    }
  }
}
