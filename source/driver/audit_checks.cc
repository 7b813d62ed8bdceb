#include "audit_checks.h"

#include <kerf/base/log.h>
#include <kerf/driver/run.h>
#include <kerf/input/strings.h>
#include <kerf/mesh/domain.h>
#include <kerf/method/loader.h>
#include <kerf/solver/condition.h>
#include <kerf/system/assembly.h>

#include <iostream>

namespace kerf
{
namespace
{
/// Half the digits of a double.
constexpr double rounding = 1e-8;

/// Half of what the stress loses if the interface is ignored.
constexpr double order_slack = 0.25;

/// Leaves six digits.
constexpr double max_condition = 1e10;

/// The small piece of some corner is held by 1e-8 of its stiffness. A wrong constraint costs far
/// more.
constexpr double most_hanging_error = 1e-6;

/// Of a pressure that varies by 1. A level that nothing sets is wrong by more than that.
constexpr double most_pressure_shift = 1e-3;

/// Several times what a preconditioner that suits a method needs, and far fewer than none would.
constexpr double most_iterations = 200;

/// For a method that declares no greatest contrast.
constexpr double default_contrast = 1e6;
/// In cells: an offset that is no special case, to compare the others with.
constexpr double usual_offset = 0.3;

const Plugin &plugin_of(const Problem &problem)
{
  return Loader(problem.plugin_path).load(problem.methods.front().name, {});
}

template <int dim>
std::unique_ptr<Method<dim>> method_of(const Problem &problem)
{
  return plugin_of(problem).make<dim>({problem, problem.methods.front()});
}

template <int dim>
double condition_of(const Problem &problem)
{
  const std::unique_ptr<Method<dim>> method = method_of<dim>(problem);
  const Regions regions(problem);
  Domain<dim> domain(problem, method->space.cut.simplices);
  const CutMesh<dim> cuts(domain.mesh(), regions, method->space.cut);
  const Discretization<dim> discretization(cuts, *method);
  return estimate_condition(discretization, assemble(discretization).matrix);
}

/// Relative, unless the exact solution has none of that norm.
double error_of(const Record &record, const std::string &norm)
{
  return (record.relative_errors.count(norm) != 0 ? record.relative_errors : record.errors)
      .at(norm);
}

class Checks
{
public:
  Checks(const Trial &trial, const TrialReader &reader,
         const std::function<void(const Finding &)> &report)
      : base(trial), read(reader), report(report), is_2d(base.dimension == 2), problem(read(base)),
        description(plugin_of(problem).description),
        space(is_2d ? method_of<2>(problem)->space : method_of<3>(problem)->space),
        stress_order(space.stress_order.value_or(space.degree))
  {
    base.jumps = description.features;
  }

  void patch()
  {
    Trial trial = base;
    trial.cells = is_2d ? 8 : 4;
    trial.level_set = "X-0.4*Y+0.3*Z-0.07";
    trial.solution = Trial::Solution::polynomial;
    trial.degree = space.degree;
    trial.solver = "direct";
    const auto error = [&]
    {
      const Record record = solve(trial).back();
      return std::max(error_of(record, "l2"), error_of(record, "energy"));
    };
    const std::string figure = "error at degree " + std::to_string(space.degree);
    at_most("patch", figure, rounding, error);
    const Trial uniform = trial;
    trial.strategy = "interface";
    trial.cycles = is_2d ? 3 : 2;
    trial.level_set += "-0.6"; // Or all of the few cells in 3D would be refined.
    at_most("hanging", figure + " on an adapted mesh", most_hanging_error, error);
    trial = uniform;
    for (const Feature feature : {Feature::eigenstrain, Feature::voids, Feature::many_materials,
                                  Feature::imperfect_bonds, Feature::anisotropy})
    {
      trial.extra = feature;
      const bool applies = feature == Feature::eigenstrain       ? is_elasticity()
                           : feature == Feature::imperfect_bonds ? declares(Feature::jumps)
                                                                 : true;
      if (declares(feature) && applies)
        at_most("patch", figure + ", " + name_of(feature), rounding, error);
    }

    if (!declares(Feature::homogenization) || space.degree == 0)
      return;
    constexpr double share = 0.37; // The layers miss the mesh planes.
    trial.extra = Feature::homogenization;
    trial.cells = is_2d ? 8 : 6; // Each layer holds a whole cell.
    trial.level_set = "abs(X)-" + exact_text(share);
    const double across =
        (is_elasticity() ? 2 + trial.lambda_over_mu : 1) / (share / trial.contrast + 1 - share);
    at_most("patch", "error of a laminate's modulus", rounding,
            [&]
            { return std::abs(solve(trial).back().effective_tensor.at(0).at(0) / across - 1); });
  }

  void orders()
  {
    Trial trial = base;
    trial.cells = is_2d ? 16 : 8;
    trial.cycles = is_2d ? 3 : 2;
    if (declares(Feature::varying_moduli))
      trial.extra = Feature::varying_moduli;
    std::vector<Record> records;
    const auto order = [&](const std::string &norm)
    {
      if (records.empty())
        records = solve(trial);
      return std::log2(error_of(records.front(), norm) / error_of(records.back(), norm)) /
             (trial.cycles - 1);
    };
    at_least("orders", "of the value", space.value_order.value_or(space.degree + 1) - order_slack,
             [&] { return order("l2"); });
    at_least("orders", "of the energy error", stress_order - order_slack,
             [&] { return order("energy"); });
  }

  void sweep()
  {
    const std::vector<double> near{1e-8, 0, -1e-8};
    sweep("mesh line", "X-OFFSET", {1e-2, 1e-4, 1e-8, 1e-12, 0, -1e-12, -1e-8, -1e-4, -1e-2});
    sweep("rising diagonal", "X-Y-OFFSET", near);
    sweep("falling diagonal", "X+Y+Z-OFFSET", near);
    sweep("ball through vertices",
          std::string("X^2+Y^2+Z^2-(") + (is_2d ? "0.5" : "2/3") + "+OFFSET)^2", near);
  }

  void contrast()
  {
    Trial trial = base;
    trial.cells = is_2d ? 32 : 8;
    trial.jumps = {}; // Or the stiff side's error would hide the other's.
    for (const double sign : {1, -1})
    {
      Trial mild = trial;
      mild.contrast = std::pow(base.contrast, sign);
      trial.contrast = std::pow(description.max_contrast.value_or(default_contrast), sign);
      compare("contrast", log::number(trial.contrast) + " over " + log::number(mild.contrast),
              trial, mild, "energy");
    }
  }

  void locking()
  {
    Trial mild = base;
    mild.cells = is_2d ? 32 : 8;
    mild.solution = Trial::Solution::swirl;
    for (const auto &[feature, ratio] : {std::pair{Feature::nearly_incompressible, 1e6},
                                         std::pair{Feature::incompressible, HUGE_VAL}})
      if (is_elasticity() && declares(feature))
      {
        Trial trial = mild;
        trial.lambda_over_mu = ratio;
        compare("locking",
                "lambda/mu = " + log::number(ratio) + " over " + log::number(mild.lambda_over_mu),
                trial, mild, "h1");
      }
  }

  /// The interface meets the support, which so holds by nodes and by Nitsche's terms.
  void reactions()
  {
    Trial trial = base;
    trial.cells = is_2d ? 8 : 4;
    trial.level_set = "Y-0.4*X+0.3*Z-0.07";
    trial.solution = Trial::Solution::unknown;
    trial.solver = "direct";
    at_most("reactions", "share of the loads that they miss", rounding,
            [&]
            {
              const Numbers reaction = solve_quietly(trial).reactions.at("xmin");
              double miss = 0;
              for (unsigned c = 0; c < reaction.size(); ++c)
                miss = std::max(miss, std::abs(reaction[c] / trial.total_load(c) + 1));
              return miss;
            });
  }

  void pressure()
  {
    Trial trial = base;
    trial.cells = is_2d ? 16 : 6;
    trial.contrast = 1;
    trial.solution = Trial::Solution::at_rest;
    trial.lambda_over_mu = HUGE_VAL;
    const auto mean_pressure = [&]
    {
      double sum = 0;
      const Record record = solve_quietly(trial);
      for (const MaterialRecord &material : record.materials)
        for (unsigned d = 0; d < trial.dimension; ++d)
          sum += material.volume * material.mean_stress.at(d).at(d);
      return std::abs(sum) / (trial.dimension * power(2, trial.dimension));
    };
    if (is_elasticity() && declares(Feature::incompressible))
      at_most("pressure", "its mean in an incompressible body held all round", most_pressure_shift,
              mean_pressure);

    trial.solution = Trial::Solution::swelling;
    trial.lambda_over_mu = 1e6;
    if (is_elasticity() && declares(Feature::nearly_incompressible))
      at_most("pressure", "its error in such a body at lambda/mu = 1e6", most_pressure_shift,
              [&] { return error_of(solve(trial).back(), "pressure"); });
  }

  void iteration()
  {
    Trial trial = base;
    trial.cells = is_2d ? 64 : 10;
    trial.solver = "iterative";
    at_most("iteration", "steps of the iterative solver", most_iterations,
            [&] { return solve(trial).back().iterations; });
  }

  void units()
  {
    Trial plain = base;
    plain.cells = is_2d ? 8 : 4;
    plain.solver = "direct";
    for (const auto &[length, modulus] : {std::pair{1e-6, 1e9}, std::pair{1e3, 1e-6}})
    {
      Trial trial = plain;
      trial.length = length;
      trial.modulus = modulus;
      at_most("units",
              "change at lengths x " + log::number(length) + ", moduli x " + log::number(modulus),
              rounding,
              [&]
              {
                const Record before = solve(plain).back();
                const Record after = solve(trial).back();
                return std::max(std::abs(error_of(after, "l2") - error_of(before, "l2")),
                                std::abs(error_of(after, "energy") - error_of(before, "energy")));
              });
    }
  }

private:
  bool declares(const Feature feature) const { return description.features.count(feature) != 0; }
  bool is_elasticity() const { return base.physics == Physics::elasticity; }

  /// A hard case may cost what one refinement gains.
  double max_ratio() const { return std::pow(2, stress_order); }

  Problem take_up(const Trial &trial)
  {
    Problem result = read(trial);
    latest = result.parameters_as_used;
    return result;
  }

  std::vector<Record> solve(const Trial &trial) { return run(take_up(trial)); }

  /// For a trial whose mesh need not resolve its solution, as the estimate would warn.
  Record solve_quietly(const Trial &trial)
  {
    const auto restore = [](std::streambuf *buffer) { std::cerr.rdbuf(buffer); };
    const std::unique_ptr<std::streambuf, decltype(restore)> muted(std::cerr.rdbuf(nullptr),
                                                                   restore);
    return solve(trial).back();
  }

  void at_most(const std::string &check, const std::string &figure, const double limit,
               const std::function<double()> &measure, const bool is_lower_limit = false)
  {
    Finding finding;
    finding.physics = name_of(is_elasticity() ? Feature::elasticity : Feature::diffusion);
    finding.check = check;
    finding.figure = figure;
    finding.limit = limit;
    finding.is_lower_limit = is_lower_limit;
    finding = measured(finding, measure);
    finding.parameters = latest;
    report(finding);
  }

  void at_least(const std::string &check, const std::string &figure, const double limit,
                const std::function<double()> &measure)
  {
    at_most(check, figure, limit, measure, true);
  }

  void compare(const std::string &check, const std::string &figure, const Trial &hard,
               const Trial &mild, const std::string &norm)
  {
    at_most(check, norm + " error at " + figure, max_ratio(),
            [&]
            {
              const double reference = error_of(solve(mild).back(), norm);
              return error_of(solve(hard).back(), norm) / reference;
            });
  }

  /// The @p offsets, in cells, take the place of OFFSET in @p level_set.
  void sweep(const std::string &name, const std::string &level_set,
             const std::vector<double> &offsets)
  {
    const auto at = [&](const double offset)
    {
      Trial trial = base;
      trial.cells = is_2d ? 16 : 6;
      trial.level_set = level_set;
      trial.level_set.replace(level_set.find("OFFSET"), std::strlen("OFFSET"),
                              "(" + exact_text(offset * 2 / trial.cells) + ")");
      trial.solver = "direct";
      return trial;
    };
    const auto worst = [&](const std::function<double(const Trial &)> &measure)
    {
      std::pair<double, std::string> largest;
      for (const double offset : offsets)
      {
        const double value = measure(at(offset));
        largest = std::max(largest, {std::isnan(value) ? HUGE_VAL : value, latest});
      }
      latest = largest.second;
      return largest.first;
    };
    const auto error = [&](const Trial &trial) { return error_of(solve(trial).back(), "energy"); };
    const auto condition = [&](const Trial &trial)
    { return is_2d ? condition_of<2>(take_up(trial)) : condition_of<3>(take_up(trial)); };

    at_most("sweep", name + ": worst energy error over usual", max_ratio(),
            [&]
            {
              const double usual = error(at(usual_offset));
              return worst(error) / usual;
            });
    at_most("sweep", name + ": worst condition number", max_condition,
            [&] { return worst(condition); });
  }

  Trial base;
  const TrialReader &read;
  const std::function<void(const Finding &)> &report;
  bool is_2d;
  Problem problem;
  const Description &description;
  Space space;
  unsigned stress_order;
  std::string latest; ///< The parameters of the problem in hand.
};
} // namespace

Finding measured(Finding finding, const std::function<double()> &measure)
{
  try
  {
    finding.value = measure();
  }
  catch (const std::bad_alloc &)
  {
    throw; // Unlike the others, it may have met one rank alone.
  }
  catch (const std::exception &error)
  {
    finding.error = error.what();
  }
  return finding;
}

void run_checks(const Trial &base, const TrialReader &read,
                const std::function<void(const Finding &)> &report)
{
  Checks checks(base, read, report);
  checks.patch();
  checks.orders();
  checks.sweep();
  checks.contrast();
  checks.locking();
  checks.reactions();
  checks.pressure();
  checks.iteration();
  checks.units();
}
} // namespace kerf
