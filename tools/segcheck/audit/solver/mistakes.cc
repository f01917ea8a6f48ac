#include <segcheck/audit/solver/mistakes.h>

#include <segcheck/audit/slips.h>
#include <segcheck/numerics/linear_algebra.h>
#include <segcheck/support/error.h>

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

namespace segcheck {
namespace {

using WrongSteps = std::function<StepSizes(const Setup&, Steps k, StepSizes right)>;

Mistake step_mistake(std::string description, WrongSteps change) {
  return {std::move(description),
          [change = std::move(change)](const Setup& setup, SolverModel& model) {
            model.step_sizes = [&setup, change, right = model.step_sizes](Steps k) {
              return change(setup, k, right(k));
            };
          }};
}

Mistake model_mistake(std::string description, std::function<void(SolverModel&)> change) {
  return {std::move(description),
          [change = std::move(change)](const Setup&, SolverModel& model) { change(model); }};
}

Mistake sample_mistake(std::string description,
                       std::function<void(const Setup&, Outcome&)> change) {
  return {std::move(description),
          [change = std::move(change)](const Setup& setup, SolverModel& model) {
            double total = 0;
            for (Outcome& outcome : model.outcomes) {
              change(setup, outcome);
              total += outcome.probability;
            }
            if (total == 0) throw InputError("", "no sample is left");
            std::erase_if(model.outcomes,
                          [](const Outcome& outcome) { return outcome.probability == 0; });
            for (Outcome& outcome : model.outcomes) outcome.probability /= total;
          }};
}

/// A batch of distinct members takes all of a game that is too small for it.
Mistake other_sampling(std::string description, const SamplingSpec& spec) {
  return {std::move(description),
          [spec](const Setup& setup, SolverModel& model) {
            SamplingSpec own = spec;
            if (sampling_kind(spec.kind).batch == SamplingKind::Batch::distinct)
              own.batch = std::min(spec.batch, setup.game().size());
            model.use_sampling(make_sampling(own, setup.constants().L_i));
          },
          Mistake::Order::other_sampling};
}

/// It shuffles after every `length` batches, and until then goes round and round one order.
class OtherEpochs final : public Sampling {
 public:
  OtherEpochs(const Epochs& right, int length) : right_(right), length_(std::max(1, length)) {}

  void draw_next(Random& random, DrawHistory& history, Sample& sample) const override {
    std::vector<int>& order = history.order;
    const int taken = history.position++ % length_;
    if (taken == 0) {
      order.resize(right_.size);
      std::iota(order.begin(), order.end(), 0);
      for (int at = 0; at < right_.size; ++at)
        std::swap(order[at], order[at + random.below(right_.size - at)]);
    }
    const int first = taken % ((right_.size + right_.batch - 1) / right_.batch) * right_.batch;
    const int end = std::min(first + right_.batch, right_.size);
    sample = {};
    for (int at = first; at < end; ++at) sample.terms.push_back({order[at], 1.0 / (end - first)});
  }
  void draw(Random& random, Sample& sample) const override {
    DrawHistory history;
    draw_next(random, history, sample);
  }
  double support_size() const override { return INFINITY; }
  std::vector<Outcome> support() const override { return {}; }
  double mean_batch() const override { return right_.batch; }

 private:
  Epochs right_;
  int length_;
};

void add_epoch_mistakes(const AuditRequest& request, std::vector<Mistake>& list) {
  const auto add = [&](const std::string& description, int (*length)(int batches, int n)) {
    const auto apply = [length](const Setup& setup, SolverModel& model) {
      const Epochs right = model.sampling->epochs().value();
      const int batches = (right.size + right.batch - 1) / right.batch;
      model.use_sampling(
          std::make_shared<OtherEpochs>(right, length(batches, setup.game().size())));
    };
    list.push_back({"an epoch has the wrong length: it shuffles " + description, apply,
                    Mistake::Order::other_epochs});
  };
  if (request.sampling.kind != "reshuffle") return;
  add(request.sampling.batch > 1 ? "one batch early, as when the short batch is dropped"
                                 : "one batch early",
      [](int batches, int /*n*/) { return batches - 1; });
  add("one batch late", [](int batches, int /*n*/) { return batches + 1; });
  add("after every second pass", [](int batches, int /*n*/) { return 2 * batches; });
  if (request.sampling.batch > 1) add("after n batches", [](int /*batches*/, int n) { return n; });
}

void add_slips(const AuditRequest& request, std::vector<Mistake>& list) {
  for (const Slip& slip : slips_of(Setup(case_of(request)).experiment())) {
    list.push_back(model_mistake(slip.description, [slip](SolverModel& model) {
      model.method = slip.method;
      for (const auto& [name, value] : slip.parameters) model.constants[name] = value;
    }));
  }
}

/// `reached` gives how many of n components are ever drawn.
Mistake short_reach(std::string description, std::function<int(int n)> reached) {
  return {std::move(description),
          [reached = std::move(reached)](const Setup& setup, SolverModel& model) {
            const int size = reached(setup.game().size());
            SamplingSpec spec = setup.input().sampling;
            if (size == setup.game().size()) return;
            const Vector& all = setup.constants().L_i;
            model.use_sampling(make_sampling(spec, Vector(all.begin(), all.begin() + size)));
          }};
}

StepSizes both_steps_gamma(const Setup&, Steps, StepSizes right) {
  return {right.extrapolation, right.extrapolation};
}

StepSizes both_steps_alpha_gamma(const Setup&, Steps, StepSizes right) {
  return {right.update, right.update};
}

/// Without a `change`, it takes the right steps.
Mistake other_method(std::string description, const Algorithm& method, WrongSteps change = {}) {
  return {std::move(description),
          [method, change = std::move(change)](const Setup& setup, SolverModel& model) {
            model.method = method;
            if (change) step_mistake("", change).apply(setup, model);
          }};
}

void add_oracle_mistakes(std::vector<Mistake>& list) {
  using Clearing = SolverModel::Clearing;
  list.push_back({"the oracle is divided by n, as if a sample were a term of the sum",
                  [](const Setup& setup, SolverModel& model) {
                    model.sample_scale = 1.0 / setup.game().size();
                  }});
  for (const int player : {2, 1}) {
    list.push_back(model_mistake(
        fmt::format("the {} player's sign is flipped", player == 1 ? "first" : "second"),
        [player](SolverModel& m) { m.flipped_player = player; }));
  }
  list.push_back(model_mistake("each player draws a fresh sample of its own",
                               [](SolverModel& m) { m.draws_for_each_player = true; }));
  list.push_back(model_mistake("the gradient is not cleared within a step, so its values add up",
                               [](SolverModel& m) { m.clearing = Clearing::each_step; }));
  list.push_back(model_mistake("the gradient is never cleared, so its values add up",
                               [](SolverModel& m) { m.clearing = Clearing::never; }));
  list.push_back(
      model_mistake("each run takes one step too many", [](SolverModel& m) { ++m.steps; }));
  list.push_back(
      model_mistake("each run takes one step too few", [](SolverModel& m) { --m.steps; }));
}

void add_other_methods(const AuditRequest& request, std::vector<Mistake>& list) {
  for (const Algorithm& method : rival_methods()) {
    if (method != request.method)
      list.push_back(other_method("matches the method " + method.name(), method));
  }
  for (const Algorithm& method : rival_methods())
    list.push_back(other_method("matches the method " + method.name() + " with alpha = 1", method,
                                both_steps_gamma));
}

void add_extragradient_mistakes(const AuditRequest& request, std::vector<Mistake>& list) {
  const OracleModel own = oracle_model_of(request.method);
  const OracleModel other =
      own == OracleModel::noise ? OracleModel::components : OracleModel::noise;
  const std::string method = paper_name_for(own);
  const Algorithm& sgda = built_in_method("sgda");
  list.push_back(
      other_method("matches stochastic gradient descent-ascent: the extrapolation is skipped", sgda,
                   both_steps_alpha_gamma));
  list.push_back(
      step_mistake("matches " + method + " with equal steps: both are gamma", both_steps_gamma));
  list.push_back(step_mistake("matches " + method + " with equal steps: both are alpha gamma",
                              both_steps_alpha_gamma));
  list.push_back(
      step_mistake("the extrapolation and update steps are swapped", [](auto&, Steps, StepSizes s) {
        return StepSizes{s.update, s.extrapolation};
      }));
  list.push_back(
      step_mistake("the extrapolation has the wrong sign", [](auto&, Steps, StepSizes s) {
        return StepSizes{-s.extrapolation, s.update};
      }));
  list.push_back(step_mistake("alpha is ignored and taken as 1/4", [](auto&, Steps, StepSizes s) {
    return StepSizes{s.extrapolation, s.extrapolation / 4};
  }));
  list.push_back(model_mistake(
      "the update starts from the extrapolated point, which is written over the iterate",
      [](SolverModel& m) { m.updates_from_extrapolated_point = true; }));
  list.push_back(other_method(
      "matches " + paper_name_for(other) +
          (other == OracleModel::noise ? ": the update draws a fresh sample"
                                       : ": the update reuses the extrapolation's sample"),
      paper_method_for(other)));
}

/// The paper's schedule with its start or its count moved.
Mistake shifted_schedule(std::string description, Steps (*first)(Steps total),
                         bool needs_threshold = true) {
  return step_mistake(std::move(description), [=](const Setup& setup, Steps k, StepSizes) {
    const Steps total = setup.input().steps;
    const bool waits =
        (needs_threshold && bounds::real(total) <= 1 / setup.rho_tilde()) || k < first(total);
    const double gamma =
        setup.gamma() * (waits ? 1 : 2 / (2 + setup.rho_tilde() * bounds::real(k - first(total))));
    return StepSizes{gamma, setup.alpha() * gamma};
  });
}

void add_schedule_mistakes(const AuditRequest& request, std::vector<Mistake>& list) {
  const auto half_up = [](Steps total) { return (total + 1) / 2; };
  for (const int lead : {0, 1}) {
    list.push_back({"the step counter is advanced twice in each step",
                    [lead](const Setup&, SolverModel& model) {
                      model.counts_in_a_step = 2;
                      model.step_sizes = [lead, right = model.step_sizes](Steps k) {
                        return StepSizes{right(2 * k).extrapolation, right(2 * k + lead).update};
                      };
                    }});
  }
  if (request.schedule == StepRule::constant) {
    list.push_back(shifted_schedule(
        "the step follows the decreasing schedule, though a constant one was asked for", half_up));
    return;
  }
  list.push_back(shifted_schedule("the step never decreases", [](Steps total) { return total; }));
  list.push_back(shifted_schedule("the schedule takes k0 as K / 2 rounded down, not up",
                                  [](Steps total) { return total / 2; }));
  list.push_back(shifted_schedule("the schedule is one step ahead, as if k counted from 1",
                                  [](Steps total) { return (total + 1) / 2 - 1; }));
  list.push_back(shifted_schedule("the schedule is one step behind",
                                  [](Steps total) { return (total + 1) / 2 + 1; }));
  list.push_back(shifted_schedule("the step decreases from k = 0, not from K / 2",
                                  [](Steps) { return Steps{0}; }));
  list.push_back(
      shifted_schedule("the step decreases even when K <= 1 / rho_tilde", half_up, false));
  list.push_back(
      step_mistake("only the update step decreases", [](const Setup& setup, Steps, StepSizes s) {
        return StepSizes{setup.gamma(), s.update};
      }));
  list.push_back(step_mistake("only the extrapolation step decreases",
                              [](const Setup& setup, Steps, StepSizes s) {
                                return StepSizes{s.extrapolation, setup.alpha() * setup.gamma()};
                              }));
}

void add_weight_mistakes(const AuditRequest& request, std::vector<Mistake>& list) {
  const SamplingSpec spec = request.sampling;
  const std::string expected =
      spec.kind == "importance" ? "proportional to L_i" : "the given probabilities";
  if (spec.kind == "importance" || spec.kind == "iid") {
    list.push_back({"indices look uniform, expected " + expected,
                    [batch = spec.batch](const Setup& setup, SolverModel& model) {
                      if (model.outcomes.empty())
                        throw InputError("", "too many outcomes to test this mistake");
                      const std::vector<Outcome> uniform =
                          make_sampling({"uniform", batch}, setup.constants().L_i)->support();
                      for (int i = 0; i < count(uniform); ++i)
                        model.outcomes[i].probability = uniform[i].probability;
                    }});
    list.push_back(
        other_sampling("indices look uniform and the steps are not weighted, expected " + expected,
                       {"uniform", spec.batch}));
  }
  if (spec.kind == "importance" && spec.batch > 1) {
    list.push_back(
        other_sampling("the batch is a plain mean, as Corollary E.7 prints it, which is biased",
                       {"importance-plain", spec.batch}));
  }
  if (spec.kind == "importance" || sampling_kind(spec.kind).odds != SamplingKind::Odds::none) {
    list.push_back(sample_mistake("the samples' step weights are left out",
                                  [](const Setup& setup, Outcome& outcome) {
                                    outcome.sample.weight = 1;
                                    if (setup.input().sampling.kind != "importance") return;
                                    const Vector& lipschitz = setup.constants().L_i;
                                    for (Term& term : outcome.sample.terms)
                                      term.share *= lipschitz[term.index] / mean(lipschitz);
                                  }));
  }
}

Mistake never_drawn(bool last) {
  return sample_mistake(
      last ? "the last component is never drawn" : "the first component is never drawn",
      [last](const Setup& setup, Outcome& o) {
        for (const Term& term : o.sample.terms) {
          if (term.index == (last ? setup.game().size() - 1 : 0)) o.probability = 0;
        }
      });
}

void add_sampling_mistakes(const AuditRequest& request, std::vector<Mistake>& list) {
  const SamplingSpec spec = request.sampling;
  if (spec.kind == "nice" && spec.batch > 1)
    list.push_back(other_sampling("the batch was drawn with replacement", {"uniform", spec.batch}));
  if (spec.kind == "uniform" && spec.batch > 1)
    list.push_back(other_sampling("the batch was drawn without replacement", {"nice", spec.batch}));
  if (spec.kind == "uniform")
    list.push_back(other_sampling("matches importance sampling, expected uniform",
                                  {"importance", spec.batch}));
  if (spec.batch > 1) {
    list.push_back(other_sampling("the batch size is ignored",
                                  {spec.kind == "importance" ? "importance" : "uniform", 1}));
    list.push_back(model_mistake("the batch is summed, not averaged",
                                 [batch = spec.batch](SolverModel& m) { m.sample_scale = batch; }));
    list.push_back(
        short_reach("the last n mod b components are never drawn, as with drop_last",
                    [batch = spec.batch](int n) { return n < batch ? n : n - n % batch; }));
  }
  list.push_back({"every step uses the whole game, with no sampling",
                  [](const Setup& setup, SolverModel& model) {
                    model.outcomes = {{1, whole_game(setup.game())}};
                  }});
  list.push_back(
      short_reach("the last component is never drawn", [](int n) { return std::max(1, n - 1); }));
  for (const int end : {128, 256})
    list.push_back(short_reach(fmt::format("no index past {} is drawn", end - 1),
                               [end](int n) { return std::min(n, end); }));
  for (const char* kind : {"uniform", "nice", "reshuffle", "shuffle-once", "cyclic"}) {
    if (kind != spec.kind)
      list.push_back(
          other_sampling(fmt::format("matches the sampling {}, expected {}", kind, spec.kind),
                         {kind, spec.batch}));
  }
  for (const bool last : {true, false}) list.push_back(never_drawn(last));
  if (spec.kind == "iswor") {
    list.push_back(sample_mistake("an empty sample is drawn again, where it should take no step",
                                  [](const Setup&, Outcome& o) {
                                    if (o.sample.terms.empty()) o.probability = 0;
                                  }));
  }
}

std::string times_too(double excess) {
  const double factor = 1 + excess;
  return factor > 1 ? fmt::format("{:.6g} times too large", factor)
                    : fmt::format("{:.6g} times the right size", factor);
}

Mistake scaled_steps(std::string description, double extrapolation, double update) {
  return step_mistake(std::move(description), [=](const Setup&, Steps, StepSizes s) {
    return StepSizes{s.extrapolation * (1 + extrapolation), s.update * (1 + update)};
  });
}

}  // namespace

std::vector<Mistake> known_mistakes(const AuditRequest& request) {
  std::vector<Mistake> list;
  if (is_paper_method(request.method)) add_extragradient_mistakes(request, list);
  add_oracle_mistakes(list);
  add_slips(request, list);
  add_schedule_mistakes(request, list);
  add_weight_mistakes(request, list);
  add_sampling_mistakes(request, list);
  add_epoch_mistakes(request, list);
  add_other_methods(request, list);
  return list;
}

std::vector<MistakeFamily> fitted_mistakes() {
  const auto penalty = [](const char* text, double SolverModel::*member) {
    return MistakeFamily{1, [=](const Vector& p) {
                           return model_mistake(fmt::format(fmt::runtime(text), p[0]),
                                                [=](SolverModel& m) { m.*member = p[0]; });
                         }};
  };
  return {
      {1, [](const Vector& p) { return scaled_steps("steps are " + times_too(p[0]), p[0], p[0]); }},
      {1,
       [](const Vector& p) {
         return scaled_steps("the update step is " + times_too(p[0]), 0, p[0]);
       }},
      {1,
       [](const Vector& p) {
         return scaled_steps("the extrapolation step is " + times_too(p[0]), p[0], 0);
       }},
      penalty("hidden regularisation: the operator has {:.6g} x added to it", &SolverModel::ridge),
      penalty("hidden regularisation: each step also subtracts {:.6g} x", &SolverModel::decay),
      penalty("hidden regularisation: the update has a weight decay of {:.6g}",
              &SolverModel::coupled_decay),
      {2, [](const Vector& p) {
         return scaled_steps("the extrapolation step is " + times_too(p[0]) +
                                 ", and the update step " + times_too(p[1]),
                             p[0], p[1]);
       }}};
}

}  // namespace segcheck
