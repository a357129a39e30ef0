// The value of every neighbour of each order.
#include "neighbourhoods.cuh"

// A team is a move, or for makespan inserts a job and a direction.
// `values` is [count][n][n], or [count][n - 1] for adjacent swaps.
template <class Shop, int LANES>
KERNEL scan(Batch batch, void* fronts, Share share, int move, Value* values) {
  const Shop shop = Shop::open(batch.jobs, batch.num_jobs, Sequence<Shop>::SIDES);
  const int row = share.row(), n = batch.num_jobs;
  if (row >= batch.count) return;
  const auto jobs = Sequence<Shop>::of(shop, batch, fronts, row, n);
  Value* table = row_of(values, row, move == ADJACENT ? n - 1 : n * n);

  scan_moves<Team<Shop, LANES>>(jobs, move, share.slice(), [&](int i, int j, Value value) {
    table[move == ADJACENT ? i : i * n + j] = value;
    if (move == SWAP || move == INVERT) table[j * n + i] = value;
  });
  if (move == ADJACENT) return;
  share_out<Team<Shop, 1>>(n, share.slice(), [&](int i) { table[i * n + i] = jobs.value(); });
}
