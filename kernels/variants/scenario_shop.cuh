// The flow shop whose times differ by scenario. The parts of a fuzzy or normal time count as scenarios too.
//
// In a warp a lane is a scenario, and adjacent lanes read adjacent times. A lone thread takes them in turn.
// The numbers of machines and scenarios, the risk measure and the setups are data, and need no compilation.
#pragma once
#include "../costs.cuh"
#include "risk_measures.cuh"

struct ScenarioTables {
  const void* times;   // Time [job][machine][scenario]
  const void* setups;  // Time [previous family][next family][machine], if there are any
  const void* dates;   // Dates [job]
  RiskMeasure measure;
  Workspace workspace;
  int num_machines;
  int num_families;  // 0 if there are no setups; in a shop without families each job is one
  int rule;          // the word that a `Rule` is made from
};

constexpr int SCENARIO_STRIP = 8;  // machines whose ends a thread holds in registers

template <class TimeType, bool IS_SUM, class Rule = LinearRule>
struct ScenarioShop : WholeOrders {
  using Time = TimeType;
  static constexpr bool SUMS = IS_SUM;

  struct Dates {
    Value release, target, weight, family;
  };

  ScenarioTables tables;

  static DEVICE ScenarioShop open(const void* tables, int, int) {
    return {{}, *static_cast<const ScenarioTables*>(tables)};
  }

  DEVICE int num_scenarios() const { return tables.measure.num_scenarios; }
  DEVICE const Dates& dates(int job) const { return static_cast<const Dates*>(tables.dates)[job]; }

  DEVICE Column<const Time> times(int job, int scenario) const {
    const Time* all = static_cast<const Time*>(tables.times);
    return {row_of(all, job * tables.num_machines, num_scenarios()) + scenario, num_scenarios()};
  }

  DEVICE int family(int job) const { return static_cast<int>(dates(job).family); }

  // Those between two families, by machine.
  DEVICE const Time* setups(int previous, int next) const {
    const Time* all = static_cast<const Time*>(tables.setups);
    return row_of(all, previous * tables.num_families + next, tables.num_machines);
  }

  template <int LANES, class ValueIn>
  DEVICE Value aggregate(ValueIn value_in) const {
    return tables.measure.of<LANES>(value_in, tables.workspace.own_values<Time>());
  }

  template <int LANES, class JobAt>
  DEVICE Value value(int length, JobAt job_at) const {
    const Rule rule(tables.rule);
    return aggregate<LANES>([&](int scenario) {
      Value score = 0;
      run(scenario, length, job_at, [&](int job, Time end) {
        const Dates& own = dates(job);
        score = SUMS ? rule.combined(score, rule.template of_job<Value, Value>(end, own.target, own.weight))
                     : end;
      });
      return score;
    });
  }

  // Calls `finish(job, end)` for each job of an order, in one scenario. All the jobs pass one strip of
  // machines before the next, and wait between two strips in the workspace.
  template <class JobAt, class Finish>
  DEVICE void run(int scenario, int length, JobAt job_at, Finish finish) const {
    const Column<Time> waiting = tables.workspace.own_times<Time>();
    for (int first = 0; first < tables.num_machines; first += SCENARIO_STRIP) {
      const int left = tables.num_machines - first;
      Time ends[SCENARIO_STRIP] = {};
      for (int position = 0, previous = 0; position < length; position++) {
        const int job = job_at(position);
        if (tables.num_families) {
          const Time* before = setups(previous, family(job)) + first;
          const int count = position > 0 ? left : 0;
#pragma unroll
          for (int k = 0; k < SCENARIO_STRIP; k++) ends[k] += k < count ? before[k] : 0;
          previous = family(job);
        }
        const Column<const Time> own = times(job, scenario).from(first);
        Time end = first == 0 ? static_cast<Time>(dates(job).release) : waiting[position];
#pragma unroll
        for (int k = 0; k < SCENARIO_STRIP; k++) end = ends[k] = max(end, ends[k]) + (k < left ? own[k] : 0);
        if (left > SCENARIO_STRIP) {
          waiting[position] = end;
        } else {
          finish(job, end);
        }
      }
    }
  }
};

template <class Time, class Rule>
using SummedScenarios = ScenarioShop<Time, true, Rule>;
