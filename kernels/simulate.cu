// When each job of one order ends in each scenario.
#include "batch.cuh"

// A thread is one of `count` scenarios from `first` on. `ends` is [job][count], so stores coalesce.
template <class Shop>
KERNEL simulate(Batch batch, int first, int count, Value* ends) {
  const Shop shop = Shop::open(batch.jobs, batch.num_jobs, 1);
  const int index = Warp::in_grid() * WARP + Warp::rank();
  if (index >= count) return;
  const auto job_at = [&](int position) { return batch.orders[position]; };
  const auto finish = [&](int job, Value end) { row_of(ends, job, count)[index] = end; };
  shop.run(first + index, batch.num_jobs, job_at, finish);
}
