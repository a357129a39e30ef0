// An order's heads and tails: the fronts of its first and last jobs, which speed up evaluating a neighbour.
#pragma once
#include "batch.cuh"
#include "team.cuh"

// The first `length` jobs of an order, read from either end.
template <class Shop>
struct Sequence {
  using Front = typename Shop::Front;
  static constexpr int SIDES = Shop::JOINS ? 2 : 1;

  Shop shop;
  const int* start;
  int stride;
  int length;
  Front* heads;  // [p] is the front after the first p jobs
  Front* tails;  // the heads of the mirror image, if the shop joins

  // `fronts` is Front [count][SIDES][num_jobs + 1][spacing].
  static DEVICE Sequence of(const Shop& shop, const Batch& batch, void* fronts, int row, int length) {
    const int spacing = shop.spacing();
    Front* heads = row_of(static_cast<Front*>(fronts), row, SIDES * (batch.num_jobs + 1) * spacing);
    return {shop, batch.order(row), 1, length, heads, heads + batch.num_jobs * spacing + spacing};
  }

  // Of a sequence made by `of`: side 0 is itself, and side 1 its mirror image.
  DEVICE Sequence side(int which) const {
    if constexpr (Shop::JOINS) {
      const int shift = which * static_cast<int>(tails - heads);
      return {shop.side(which), start + which * (length - 1), 1 - 2 * which, length, heads + shift,
              tails - shift};
    } else {
      return *this;
    }
  }

  DEVICE int job(int position) const { return start[stride * position]; }
  DEVICE const Front& tail_from(int position) const { return tails[length - position]; }
  DEVICE Value value() const { return heads[length * shop.spacing()].score; }

  // Saves the heads after the first `from` jobs, whose own are saved already. A whole warp calls it.
  DEVICE void save_heads(int from) const {
    if constexpr (Shop::RESUMES) {
      save_strips(from);
    } else if constexpr (Shop::JOINS) {
      shop.save_heads(*this, from);
    } else {
      const Value value = shop.template value<WARP>(length, [&](int position) { return job(position); });
      if (Warp::rank() == 0) heads[length].score = value;
    }
  }

  DEVICE void save_strips(int from) const {
    using Us = Team<Shop, WARP>;
    auto strip = from == 0 ? Us::empty() : Us::resume(heads[from]);
    if (from == 0 && Us::has_strip()) strip.save(heads[0]);
    typename Shop::Carry carry{};
    const auto step = [&](int position) {
      shop.append(strip, job(position), carry);
      strip.save(heads[position + 1]);
    };
    Us::sweep(from, length, step, carry);
    // A stale score is never built on, so the last may give way to the order's value.
    if constexpr (Shop::RECHARGES) {
      if (!Us::any(strip.is_stale())) return;
      __syncwarp();
      const Value value = Us::cost_of(Us::with_drift(shop, strip), heads, length);
      if (Us::has_score()) heads[length].score = value;
    }
  }

  // Saves the heads of both sides. The whole block calls it, and may read the fronts on return.
  DEVICE void save_in_block(int same_head, int same_tail) const {
    for (int which = Warp::in_block(); which < SIDES; which += Block::warps()) {
      const int from = which ? same_tail : same_head;
      if (from == 0 || from < length) side(which).save_heads(from);
    }
    __syncthreads();
  }
};

// A warp is one side of one order, and a lane is a strip of machines, or else as in the shop's own team.
template <class Shop>
KERNEL save_fronts(Batch batch, void* fronts, int length) {
  constexpr int SIDES = Sequence<Shop>::SIDES;
  const Shop shop = Shop::open(batch.jobs, batch.num_jobs, SIDES);
  for (int task = Warp::in_grid(); task < batch.count * SIDES; task += Warp::total()) {
    Sequence<Shop>::of(shop, batch, fronts, task / SIDES, length).side(task % SIDES).save_heads(0);
  }
}
