// Searches whose step is: save the fronts, evaluate some moves, make the best.
//
// A `Search` is a struct that the host passes by value, with three methods:
//   length(batch, step)                          how many jobs of each order need fronts;
//   propose<Us>(jobs, batch, row, step, slice)    the best candidate among this thread's share of the moves;
//   commit(batch, row, step, best)               makes the move; a whole block calls it.
// Small steps run many to a launch in `walk`. Large ones are spread over the card by `save_fronts`,
// `propose` and `commit`.
#pragma once
#include "candidates.cuh"
#include "neighbourhoods.cuh"

// A block is an order, for the steps from `first_step` to `last_step - 1`. Its teams share the moves.
template <class Shop, int LANES, class Search>
KERNEL walk(Batch batch, void* fronts, Search search, int first_step, int last_step) {
  const Shop shop = Shop::open(batch.jobs, batch.num_jobs, Sequence<Shop>::SIDES);
  const int row = blockIdx.x;
  const Slice slice{Warp::in_block(), Block::warps()};
  for (int step = first_step; step < last_step; step++) {
    const auto jobs = Sequence<Shop>::of(shop, batch, fronts, row, search.length(batch, step));
    jobs.save_in_block(0, 0);
    const Candidate best = search.template propose<Team<Shop, LANES>>(jobs, batch, row, step, slice);
    search.commit(batch, row, step, best_in_block(best));
    __syncthreads();
  }
}

// A team is a task of the search's neighbourhood. Each warp keeps its best move, over all the parts of a
// step, in `candidates`: [count][share.warps].
template <class Shop, int LANES, class Search>
KERNEL propose(Batch batch, void* fronts, Share share, Search search, int step, Candidate* candidates) {
  const Shop shop = Shop::open(batch.jobs, batch.num_jobs, Sequence<Shop>::SIDES);
  const int row = share.row();
  if (row >= batch.count) return;
  const auto jobs = Sequence<Shop>::of(shop, batch, fronts, row, search.length(batch, step));
  Candidate best =
      best_in_warp(search.template propose<Team<Shop, LANES>>(jobs, batch, row, step, share.slice()));
  if (Warp::rank() != 0) return;
  if (share.part > 0) best.keep_better(candidates[Warp::in_grid()]);
  candidates[Warp::in_grid()] = best;
}

// A block is an order. A thread is first a candidate, and then a position.
template <class Search>
KERNEL commit(Batch batch, Search search, int step, const Candidate* candidates, int per_order) {
  const int row = blockIdx.x;
  Candidate best = Candidate::none();
  for (int index = Block::rank(); index < per_order; index += Block::size()) {
    best.keep_better(row_of(candidates, row, per_order)[index]);
  }
  search.commit(batch, row, step, best_in_block(best));
}
