// The best of the candidates that many threads hold.
#pragma once
#include "groups.cuh"

// A move or a node. The lower is the better, in a total order, so no reduction depends on its shape.
struct Candidate {
  Key rank;
  Key tie;  // names it

  static DEVICE Candidate none() { return {~0ull, ~0ull}; }

  DEVICE void keep_better(Candidate other) {
    if (other.rank < rank || (other.rank == rank && other.tie < tie)) *this = other;
  }
};

DEVICE Candidate best_in_warp(Candidate best) {
#pragma unroll
  for (int distance = WARP / 2; distance > 0; distance /= 2) {
    best.keep_better(
        {__shfl_xor_sync(ALL_LANES, best.rank, distance), __shfl_xor_sync(ALL_LANES, best.tie, distance)});
  }
  return best;
}

// Holds a barrier, and needs another before it is called again.
DEVICE Candidate best_in_block(Candidate best) {
  __shared__ Candidate of_warp[MAX_WARPS];
  best = best_in_warp(best);
  if (Warp::rank() == 0) of_warp[Warp::in_block()] = best;
  __syncthreads();
  for (int warp = 0; warp < Block::warps(); warp++) best.keep_better(of_warp[warp]);
  return best;
}
