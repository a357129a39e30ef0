// The value of each order of a population.
#include "batch.cuh"
#include "team.cuh"

// Appends to each lane's front the order `first_row + lane`. Those orders lie a row apart, so the warp
// reads them together, a tile of adjacent positions at a time, and turns the tile round in shared memory.
template <class Shop, class Strip>
DEVICE void append_rows(const Shop& shop, Strip& strip, const Batch& batch, int first_row) {
  constexpr int TILE = 16;
  __shared__ unsigned short tiles[MAX_WARPS][WARP][TILE + 2];  // an odd number of words: no bank conflict
  auto& tile = tiles[Warp::in_block()];
  const int lane = Warp::rank(), column = lane % TILE, rows = min(WARP, batch.count - first_row);

  for (int done = 0; done < batch.num_jobs; done += TILE) {
    const int columns = min(TILE, batch.num_jobs - done);
#pragma unroll
    for (int pass = 0; pass < TILE; pass++) {
      const int row = pass * (WARP / TILE) + lane / TILE;
      if (row < rows && column < columns) tile[row][column] = batch.order(first_row + row)[done + column];
    }
    __syncwarp();
    if (lane < rows) Team<Shop, 1>::append(shop, strip, 0, columns, [&](int at) { return tile[lane][at]; });
    __syncwarp();
  }
}

// A team is an order.
template <class Shop, int LANES>
KERNEL evaluate(Batch batch, Value* values) {
  using Us = Team<Shop, LANES>;
  const Shop shop = Shop::open(batch.jobs, batch.num_jobs, 1);
  for (int turn = Warp::in_grid(); turn * Us::PER_WARP < batch.count; turn += Warp::total()) {
    const int row = turn * Us::PER_WARP + Us::in_warp();
    Value value = 0;
    if constexpr (LANES == 1 && Shop::RESUMES) {
      const auto pass = [&](const Shop& shop, auto& strip) { append_rows(shop, strip, batch, turn * WARP); };
      value = Us::template value_of<true>(shop, pass);
    } else if (LANES == WARP || row < batch.count) {
      const int* order = batch.order(row);
      value = Us::whole_value(shop, batch.num_jobs, [&](int position) { return order[position]; });
    }
    if (row < batch.count && Us::has_score()) values[row] = value;
  }
}
