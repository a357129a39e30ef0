// Keeps the lowest keys of a pool without sorting it. Ties go to the earlier, and the kept stay in order.
//
// A radix select narrows down the range in which the last key to keep lies, one digit to a stage. Then one
// stage counts what each warp will keep of its run of the pool, and one more moves it.
#include "intake.cuh"

struct Shortlist {
  Key* keys;
  int* numbers;
};

// The keys that were kept before, and after them new ones, which are numbered from `first_number`.
struct Pool {
  Shortlist old;
  const Key* keys;
  int num_old, num_new;
  int first_number;

  DEVICE Key key(int index) const { return index < num_old ? old.keys[index] : keys[index - num_old]; }
  DEVICE int number(int index) const {
    return index < num_old ? old.numbers[index] : first_number + (index - num_old);
  }

  // Calls `visit(index, key)` for this warp's run, in step. Past its end the key is the highest there is.
  template <class Visit>
  DEVICE void each_key(Visit visit) const {
    const int size = num_old + num_new, run = (size - 1) / (Warp::total() * WARP) * WARP + WARP;
    const int start = Warp::in_grid() * run, stop = min(start + run, size);
    for (int done = start; done < stop; done += WARP) {
      const int index = done + Warp::rank();
      visit(index, index < stop ? key(index) : PRUNED);
    }
  }
};

// To be kept are all keys below `low`, and the first `wanted` of those from `low` to `high`.
struct Range {
  Key low, high;
  int wanted;

  DEVICE bool holds(Key key) const { return low <= key && key <= high; }

  // Given how many of its keys have each digit, shrinks to the digit of the last one wanted. Returns whether
  // all that it then holds are wanted. A whole warp calls it, and a lane is a few adjacent digits.
  DEVICE bool narrow(const int* counts, int shift) {
    constexpr int PER_LANE = DIGITS / WARP;
    int own = 0;
    for (int k = 0; k < PER_LANE; k++) own += counts[Warp::rank() * PER_LANE + k];
    int through = own;
    for (int distance = 1; distance < WARP; distance *= 2) {
      const int earlier = __shfl_up_sync(ALL_LANES, through, distance);
      if (Warp::rank() >= distance) through += earlier;
    }
    const int lane = __popc(__ballot_sync(ALL_LANES, through < wanted));
    wanted -= __shfl_sync(ALL_LANES, through - own, lane);
    int digit = lane * PER_LANE;
    while (counts[digit] < wanted) wanted -= counts[digit++];
    low += static_cast<Key>(digit) << shift;
    high = low + min(high - low, (1ull << shift) - 1);
    return counts[digit] == wanted;
  }
};

// Adds the digits of this block's keys in the range to `counts`. The whole block calls it.
DEVICE void count_digits(const Pool& pool, Range range, int shift, int* counts) {
  __shared__ int in_block[DIGITS];
  for (int digit = Block::rank(); digit < DIGITS; digit += Block::size()) in_block[digit] = 0;
  __syncthreads();
  pool.each_key([&](int, Key key) {
    if (range.holds(key)) atomicAdd(&in_block[(key - range.low) >> shift], 1);
  });
  __syncthreads();
  for (int digit = Block::rank(); digit < DIGITS; digit += Block::size()) {
    if (in_block[digit]) atomicAdd(&counts[digit], in_block[digit]);
  }
  __syncthreads();
}

// How many keys lie below a range, and how many inside it.
struct Tally {
  int below, inside;

  DEVICE Tally in_warp() const { return {Warp::sum(below), Warp::sum(inside)}; }
};

DEVICE void tally_run(const Pool& pool, Range range, Tally* tallies) {
  Tally own{};
  pool.each_key([&](int, Key key) {
    own.below += key < range.low;
    own.inside += range.holds(key);
  });
  own = own.in_warp();
  if (Warp::rank() == 0) tallies[Warp::in_grid()] = own;
}

DEVICE void move_run(const Pool& pool, Range range, const Tally* tallies, Shortlist kept) {
  Tally before{};
  for (int warp = Warp::rank(); warp < Warp::in_grid(); warp += WARP) {
    before.below += tallies[warp].below;
    before.inside += tallies[warp].inside;
  }
  before = before.in_warp();
  pool.each_key([&](int index, Key key) {
    const unsigned below = __ballot_sync(ALL_LANES, key < range.low);
    const unsigned inside = __ballot_sync(ALL_LANES, range.holds(key));
    const int tied = before.inside + Warp::count_before(inside);
    if (key < range.low || (range.holds(key) && tied < range.wanted)) {
      const int place = before.below + Warp::count_before(below) + min(tied, range.wanted);
      kept.keys[place] = key;
      kept.numbers[place] = pool.number(index);
    }
    before = {before.below + __popc(below), before.inside + __popc(inside)};
  });
}

// Keeps the lowest `width` of `old` and of the new `keys` that `intake` announces. A thread is a key.
//
// It runs the stages from `first_stage` to `last_stage - 1`, of MOST_PASSES + 2. A single block may run them
// all at once; more blocks need a launch for each. The stages of passes that are not needed do nothing.
// `tallies` has room for each warp of the grid.
KERNEL keep_lowest(Shortlist old, const Key* keys, Intake* intake, int width, int first_stage, int last_stage,
                   int* counts, Tally* tallies, Shortlist kept) {
  const Pool pool{old, keys, intake->num_old, intake->num_new, intake->first_number};
  const int seen = static_cast<int>(intake->seen.count), num_kept = min(seen, width);
  Range range{~intake->seen.inverted_lowest, intake->seen.highest, num_kept};
  int passes = 0;
  if (seen > width) {
    for (Key span = range.high - range.low; span; span >>= DIGIT_BITS) passes++;
  }
  for (int pass = 0; pass < passes; pass++) {
    const int shift = (passes - 1 - pass) * DIGIT_BITS;
    if (pass >= first_stage) count_digits(pool, range, shift, row_of(counts, pass, DIGITS));
    if (pass + 1 == last_stage) return;
    if (range.narrow(row_of(counts, pass, DIGITS), shift)) break;
  }
  if (first_stage <= MOST_PASSES && MOST_PASSES < last_stage) tally_run(pool, range, tallies);
  __syncthreads();
  if (last_stage < MOST_PASSES + 2) return;
  move_run(pool, range, tallies, kept);
  if (Warp::in_grid() == 0 && Warp::rank() == 0) intake->num_kept = num_kept;
}
