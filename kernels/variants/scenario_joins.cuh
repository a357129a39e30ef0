// The makespan over scenarios, where an insert joins a head to a tail in each scenario (Taillard 1990).
//
// The fronts of all scenarios are too many for registers, so they stay in memory. Each is a column of its
// ends by machine and then its value, which in the mirror image has the releases in it as waits at the end.
#pragma once
#include "scenario_shop.cuh"

template <class Time>
struct JoinedScenarios : ScenarioShop<Time, false> {
  using Scenarios = ScenarioShop<Time, false>;
  using Front = WholeOrders::Front;
  using Scenarios::tables;
  static constexpr bool JOINS = true;
  static constexpr int NO_JOB = -1;
  static constexpr int AT_ONCE = 4;  // machines loaded together, as no load can pass a store to a front

  int mirrored;

  static DEVICE JoinedScenarios open(const void* tables, int num_jobs, int sides) {
    return {Scenarios::open(tables, num_jobs, sides), 0};
  }

  DEVICE JoinedScenarios side(int which) const { return {*this, which}; }

  // Each `Front` is followed by Time [machine and one more][scenario].
  DEVICE int spacing() const {
    constexpr int PER_FRONT = sizeof(Front) / sizeof(Time);
    return 1 + ((tables.num_machines + 1) * this->num_scenarios() + PER_FRONT - 1) / PER_FRONT;
  }

  DEVICE Column<Time> saved(Front* fronts, int count, int scenario) const {
    return {reinterpret_cast<Time*>(fronts + count * spacing() + 1) + scenario, this->num_scenarios()};
  }

  // Saves the heads after the first `from` jobs. A whole warp calls it, and a lane is a scenario.
  template <class Jobs>
  DEVICE void save_heads(const Jobs& jobs, int from) const {
    const Value value = this->template aggregate<WARP>([&](int scenario) -> Value {
      if (from == 0) {
        for (int k = 0; k <= tables.num_machines; k++) saved(jobs.heads, 0, scenario)[k] = 0;
      }
      for (int p = from; p < jobs.length; p++) {
        const Column<Time> head = saved(jobs.heads, p, scenario);
        append(saved(jobs.heads, p + 1, scenario), head, job_or_none(jobs, p - 1), jobs.job(p), scenario);
      }
      return saved(jobs.heads, jobs.length, scenario)[tables.num_machines];
    });
    if (Warp::rank() == 0) jobs.heads[jobs.length * spacing()].score = value;
  }

  // The value with one more job at that place. The whole team calls it, and gets it.
  template <int LANES, class Jobs>
  DEVICE Value value_with_job(const Jobs& jobs, int place, int job) const {
    return this->template aggregate<LANES>([&](int scenario) {
      return bridge(saved(jobs.heads, place, scenario), job_or_none(jobs, place - 1), job, jobs, place,
                    scenario);
    });
  }

  // Calls `report(j, value)` for each insert (i, j) with j above i. The head runs on without the job, in the
  // workspace. The whole team calls it.
  template <int LANES, class Jobs, class Report>
  DEVICE void scan_later_places(const Jobs& jobs, int i, Report report) const {
    const Column<Time> room = tables.workspace.template own_times<Time>();
    for (int j = i + 1; j < jobs.length; j++) {
      const int previous = job_or_none(jobs, j == i + 1 ? i - 1 : j - 1);
      const auto value_in = [&](int scenario) {
        const Column<Time> head = room.from(scenario / LANES * (tables.num_machines + 1));
        append(head, j == i + 1 ? saved(jobs.heads, i, scenario) : head, previous, jobs.job(j), scenario);
        return bridge(head, jobs.job(j), jobs.job(i), jobs, j + 1, scenario);
      };
      report(j, this->template aggregate<LANES>(value_in));
    }
  }

  DEVICE void append(Column<Time> after, Column<Time> head, int previous, int job, int scenario) const {
    const Time value = pass(head, previous, job, scenario, [&](int k, Time end) { after[k] = end; });
    after[tables.num_machines] = value;
  }

  // The value of a head, a job, and the sequence's jobs from `place` on.
  template <class Jobs>
  DEVICE Value bridge(Column<Time> head, int previous, int job, const Jobs& jobs, int place,
                      int scenario) const {
    const int m = tables.num_machines;
    const Time* after = between(job, job_or_none(jobs, place));
    const Column<Time> tail = saved(jobs.tails, jobs.length - place, scenario);
    Time longest = tail[m];
    const auto join = [&](int k, Time end) {
      longest = max(longest, end + setup(after, k) + tail[m - 1 - k]);
    };
    const Time without_tail = pass(head, previous, job, scenario, join);
    return max(longest, without_tail);
  }

  // Calls `visit(k, end)` for each machine as a job passes it after a head. Returns the value of both.
  template <class Visit>
  DEVICE Time pass(Column<Time> head, int previous, int job, int scenario, Visit visit) const {
    const Column<const Time> times = this->times(job, scenario);
    const Time release = static_cast<Time>(this->dates(job).release);
    const Time* before = between(previous, job);
    Time end = mirrored ? 0 : release;
    for (int first = 0; first < tables.num_machines; first += AT_ONCE) {
      const int left = tables.num_machines - first;
      Time ends[AT_ONCE];
#pragma unroll
      for (int k = 0; k < AT_ONCE; k++) {
        const int at = first + min(k, left - 1);
        const Time ready = head[at] + setup(before, at), time = times[machine(at)];
        ends[k] = end = k < left ? max(end, ready) + time : end;
      }
#pragma unroll
      for (int k = 0; k < AT_ONCE; k++) {
        if (k < left) visit(first + k, ends[k]);
      }
    }
    return max(head[tables.num_machines], end + (mirrored ? release : 0));
  }

  DEVICE int machine(int k) const { return mirrored ? tables.num_machines - 1 - k : k; }

  // The setups between two jobs, or null if there are none.
  DEVICE const Time* between(int previous, int next) const {
    if (!tables.num_families || previous == NO_JOB || next == NO_JOB) return nullptr;
    return this->setups(this->family(mirrored ? next : previous), this->family(mirrored ? previous : next));
  }

  DEVICE Time setup(const Time* setups, int k) const { return setups ? setups[machine(k)] : 0; }

  template <class Jobs>
  static DEVICE int job_or_none(const Jobs& jobs, int position) {
    return 0 <= position && position < jobs.length ? jobs.job(position) : NO_JOB;
  }
};
