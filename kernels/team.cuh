// A team is the threads that share one front: a single thread, or a warp. Kernels call theirs `Us`.
//
// A single thread holds the whole front and wastes no instruction, which is best when there are enough
// tasks to fill the card. A warp is a pipeline: each lane holds a strip of machines and works one job behind
// the lane before it. That gives few tasks 32 times the threads, and keeps a long front in registers.
//
// With a few dozen machines a warp's lanes have only one or two cells a job, and the pipeline's own
// instructions far outnumber theirs. So a warp is then chosen only for work that would leave the card idle.
#pragma once
#include "groups.cuh"

template <class Shop, int LANES, bool RESUMES = Shop::RESUMES>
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

  // Whether the condition holds for any stage. The whole team calls it.
  static DEVICE bool any(bool condition) {
    if constexpr (LANES == 1) {
      return condition;
    } else {
      return __ballot_sync(ALL_LANES, condition && has_strip()) != 0;
    }
  }

  static DEVICE Strip empty() { return {min(stage(), STAGES - 1) * WIDTH}; }

  static DEVICE Strip resume(const Front& front) {
    Strip strip = empty();
    strip.load(front);
    return strip;
  }

  // Has every stage call `step` for each position from `from` to `to - 1`, with the carries as the stage
  // before left them at that position. The whole team calls it, with the same bounds.
  template <class Step, class... Carries>
  static DEVICE void sweep(int from, int to, Step step, Carries&... carries) {
#pragma unroll 1
    for (int cycle = from; cycle < to + STAGES - 1; cycle++) {
      if constexpr (STAGES > 1) (carries.pass_on(), ...);
      const int position = cycle - stage();
      if (LANES == 1 || (has_strip() && from <= position && position < to)) step(position);
    }
  }

  // Appends `job_at(from)` to `job_at(to - 1)`.
  template <class JobAt>
  static DEVICE void append(const Shop& shop, Strip& strip, int from, int to, JobAt job_at) {
    typename Shop::Carry carry{};
    sweep(from, to, [&](int position) { shop.append(strip, job_at(position), carry); }, carry);
  }

  // The shop, told the strips' final drift (see variants/setups_shop.cuh). The whole team calls it.
  static DEVICE Shop with_drift(const Shop& shop, const Strip& strip) {
    return shop.with_drift(LANES == 1 ? strip.drift : __shfl_sync(ALL_LANES, strip.drift, STAGES - 1));
  }

  // What the jobs of `heads[1]` to `heads[count]` cost in such a shop. The whole team calls it, and gets it.
  static DEVICE Value cost_of(const Shop& shop, const Front* heads, int count) {
    const auto combined = [rule = shop.rule()](Value one, Value other) { return rule.combined(one, other); };
    Value cost = 0;
    for (int position = stage(); position < count; position += LANES)
      cost = combined(cost, shop.cost_of_last(heads[position + 1]));
    return Warp::fold(cost, combined, LANES);
  }

  // The value of an order, on the thread that holds the score. `pass(shop, strip)` appends its jobs: all
  // of them, or those after a saved head, which is given as the order's heads and a number of jobs. The whole
  // team calls it, and if TOGETHER the whole warp.
  //
  // In a shop that RECHARGES the score may go stale. A second pass then knows each job's final end.
  template <bool TOGETHER = LANES == WARP, class Pass, class... Heads>
  static DEVICE auto value_of(const Shop& shop, Pass pass, Heads... heads) {
    Strip strip = start(heads...);
    pass(shop, strip);
    if constexpr (Shop::RECHARGES) {
      if (TOGETHER ? __ballot_sync(ALL_LANES, strip.is_stale()) != 0 : strip.is_stale()) {
        const Shop drifted = with_drift(shop, strip);
        strip = start(heads...);
        if constexpr (sizeof...(heads) > 0) strip.score = cost_of(drifted, heads...);
        pass(drifted, strip);
      }
    }
    return strip.score;
  }

  // The same for a pass that appends `job_at(from)` to `job_at(to - 1)`.
  template <class JobAt, class... Heads>
  static DEVICE auto value_with(const Shop& shop, int from, int to, JobAt job_at, Heads... heads) {
    const auto pass = [&](const Shop& shop, Strip& strip) { append(shop, strip, from, to, job_at); };
    return value_of(shop, pass, heads...);
  }

  template <class JobAt>
  static DEVICE auto whole_value(const Shop& shop, int length, JobAt job_at) {
    return value_with(shop, 0, length, job_at);
  }

  static DEVICE Strip start() { return empty(); }
  static DEVICE Strip start(const Front* heads, int kept) { return resume(heads[kept]); }

  static DEVICE Value bridge(const Shop& shop, const Strip& strip, int job, const Front& tail) {
    typename Shop::BridgeCarry paths{};
    Value value = 0;
    sweep(0, 1, [&](int) { value = shop.bridge(strip, job, tail, paths); }, paths);
    return value;
  }
};
