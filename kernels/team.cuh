// A team is the threads that share one front: a single thread, or a warp.
//
// A single thread holds the whole front and wastes no instruction, which is best when there are enough
// tasks to fill the card. A warp is a pipeline: each lane holds a strip of machines and works one job behind
// the lane before it. That gives few tasks 32 times the threads, and keeps a long front in registers.
#pragma once
#include "groups.cuh"

template <class Shop, int LANES>
struct Team {
  static_assert(LANES == 1 || LANES == WARP, "a team is a thread or a warp");
  static_assert(Shop::MACHINES % Shop::STRIP == 0 && Shop::MACHINES <= Shop::STRIP * WARP, "uneven strips");

  static constexpr int PER_WARP = WARP / LANES;
  static constexpr int WIDTH = LANES == 1 ? Shop::MACHINES : Shop::STRIP;
  static constexpr int STAGES = Shop::MACHINES / WIDTH;
  using Front = typename Shop::Front;
  using Strip = typename Shop::template Strip<WIDTH>;

  static DEVICE int in_warp() { return LANES == 1 ? Warp::rank() : 0; }
  static DEVICE int stage() { return LANES == 1 ? 0 : Warp::rank(); }
  static DEVICE bool has_strip() { return stage() < STAGES; }
  static DEVICE bool has_score() { return stage() == STAGES - 1; }

  // Whether the claim holds for any stage. The whole team calls it.
  static DEVICE bool any(bool claim) {
    if constexpr (LANES == 1) {
      return claim;
    } else {
      return __ballot_sync(ALL_LANES, claim && has_strip()) != 0;
    }
  }

  static DEVICE Strip empty() { return {min(stage(), STAGES - 1) * WIDTH, {}, {}}; }

  static DEVICE Strip resume(const Front& front) {
    Strip strip = empty();
    strip.load(front);
    return strip;
  }

  // Has every stage call `step` for each position from `from` to `to - 1`, with the relays as the stage
  // before left them at that position. The whole team calls it, with the same bounds.
  template <class Step, class... Relays>
  static DEVICE void sweep(int from, int to, Step step, Relays&... relays) {
#pragma unroll 1
    for (int tick = from; tick < to + STAGES - 1; tick++) {
      if constexpr (STAGES > 1) (relays.pass_on(), ...);
      const int position = tick - stage();
      if (LANES == 1 || (has_strip() && from <= position && position < to)) step(position);
    }
  }

  // Appends `job_at(from)` to `job_at(to - 1)`.
  template <class JobAt>
  static DEVICE void append(const Shop& shop, Strip& strip, int from, int to, JobAt job_at) {
    typename Shop::Relay relay{};
    sweep(from, to, [&](int position) { shop.append(strip, job_at(position), relay); }, relay);
  }

  static DEVICE Value bridge(const Shop& shop, const Strip& strip, int job, const Front& tail) {
    typename Shop::Span span{};
    Value value = 0;
    sweep(0, 1, [&](int) { value = shop.bridge(strip, job, tail, span); }, span);
    return value;
  }
};
