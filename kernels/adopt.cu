// Takes in a caller's own device array.
#include "batch.cuh"

// An integer table of any layout. The offset and the strides count cells.
struct Strided {
  const void* cells;
  long long offset;
  long long row_stride, position_stride;
};

// Copies the table to the batch's orders, and sets `refused` if a row is no permutation. A warp is a row,
// and a lane a position. `seen_in` is [warps in the grid][num_jobs] and starts as zeros.
template <class Cell>
KERNEL adopt(Batch batch, Strided given, int* seen_in, int* refused) {
  const int n = batch.num_jobs;
  int* seen = row_of(seen_in, Warp::in_grid(), n);
  for (int row = Warp::in_grid(); row < batch.count; row += Warp::total()) {
    const Cell* cells = static_cast<const Cell*>(given.cells) + given.offset + row * given.row_stride;
    for (int position = Warp::rank(); position < n; position += WARP) {
      const Key job = static_cast<Key>(cells[position * given.position_stride]);  // huge if it was negative
      if (job >= static_cast<Key>(n) || atomicExch(&seen[job], row + 1) == row + 1) atomicMax(refused, 1);
      batch.order(row)[position] = static_cast<int>(job);
    }
    __syncwarp();  // a lane that ran ahead would overwrite this row's marks
  }
}
