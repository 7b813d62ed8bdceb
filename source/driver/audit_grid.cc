#include "audit_grid.h"

#include <kerf/base/log.h>
#include <kerf/driver/run.h>
#include <kerf/input/strings.h>

#include "results/cell_algebra.h"

namespace kerf
{
namespace
{
/// What a solve to all digits leaves of an exact result.
constexpr double exact_on_grid = 1e-8;
/// Looser than that, since the shares' moments have single precision.
constexpr double most_change_with_units = 1e-6;
/// These put the layers and the ball's centre off the planes of the grid.
constexpr double layer_share = 0.37, ball_shift = 0.023;

/// A cell of two materials, or with no level set a body of one whose solution is known.
struct GridTrial
{
  std::string level_set; ///< In X, Y and Z, which run from 0 to 1.
  std::string solution;  ///< One component; the others follow from it.
  std::string cells;
  unsigned cycles = 1;
  double contrast = 10;
  double length = 1;
  double modulus = 1;
};

class GridChecks
{
public:
  GridChecks(const Trial &base, const TextReader &read,
             const std::function<void(const Finding &)> &report)
      : dim(base.dimension), is_elastic(base.physics == Physics::elasticity), read(read),
        report(report), odd_cells(dim == 2 ? "7, 10" : "7, 10, 5")
  {
  }

  void patch()
  {
    check("patch", "energy error of a linear field on oblong cells", exact_on_grid,
          [&] {
            return solve({"", "1 + X - 2*Y + 3*Z", odd_cells}).back().relative_errors.at("energy");
          });
    check("patch", "error across layers that miss the grid", exact_on_grid,
          [&] { return error_across_layers(layer_share, 10); });
  }

  void orders()
  {
    // As for cut cells, an order may fall short by this much on coarse meshes.
    constexpr double slack = 0.2;
    for (const auto &[norm, order] : {std::pair("l2", 2), std::pair("energy", 1)})
      check(
          "orders", std::string(norm) + " order of a smooth field", order - slack,
          [&, name = norm]
          {
            const std::vector<Record> records =
                solve({"", "sin(2*X + Y - Z)", dim == 2 ? "16" : "8", 2});
            return std::log2(records[0].relative_errors.at(name) /
                             records[1].relative_errors.at(name));
          },
          true);
  }

  void sweep()
  {
    check("sweep", "worst error across layers as they pass a cell", exact_on_grid,
          [&]
          {
            double worst = 0;
            for (const double offset : {0., 1e-12, 1e-6, 1e-2, 0.5, 1 - 1e-6})
              worst = std::max(worst, error_across_layers((3 + offset) / 7, 10));
            return worst;
          });
    check("sweep", "change as a ball moves, over the estimate", 1,
          [&]
          {
            const Record centred = solve(ball(0, 10)).back();
            return difference(solve(ball(ball_shift, 10)).back(), centred, 1) /
                   *centred.tensor_estimate;
          });
  }

  void contrast()
  {
    for (const double ratio : {1e-6, 1e6})
    {
      const std::string at = " at a contrast of " + log::number(ratio);
      check("contrast", "error across layers" + at, exact_on_grid,
            [&] { return error_across_layers(layer_share, ratio); });
      check("contrast", "error of a ball over the estimate" + at, 1,
            [&]
            {
              GridTrial trial = ball(ball_shift, ratio);
              const Record coarse = solve(trial).back();
              trial.cells = dim == 2 ? "128" : "32";
              return difference(coarse, solve(trial).back(), 1) / *coarse.tensor_estimate;
            });
    }
  }

  void units()
  {
    check("units", "change with lengths of 1e-6 and moduli of 1e9", most_change_with_units,
          [&]
          {
            GridTrial scaled = ball(ball_shift, 10);
            const Record plain = solve(scaled).back();
            scaled.length = 1e-6;
            scaled.modulus = 1e9;
            return difference(solve(scaled).back(), plain, scaled.modulus);
          });
  }

private:
  GridTrial ball(const double shift, const double contrast) const
  {
    return {"sqrt((X - 0.5 - " + exact_text(shift) + ")^2 + (Y - 0.5)^2" +
                (dim == 3 ? " + (Z - 0.5)^2" : "") + ") - 0.3",
            "", dim == 2 ? "32" : "16", 1, contrast};
  }

  /// Of the tensor of @p a, in its @p unit, relative to that of @p b.
  static double difference(const Record &a, const Record &b, const double unit)
  {
    const Matrix reference = matrix_of(b.effective_tensor);
    return (1 / unit * matrix_of(a.effective_tensor) - reference).max_norm() / reference.max_norm();
  }

  double error_across_layers(const double share, const double contrast)
  {
    const double modulus = solve({"X - " + exact_text(share), "", odd_cells, 1, contrast})
                               .back()
                               .effective_tensor[0][0];
    return std::abs(
        modulus * (share / contrast + 1 - share) / (is_elastic ? 2 + lambda_over_mu : 1) - 1);
  }

  std::string text_of(const GridTrial &trial) const
  {
    const auto in_units = [&](const std::string &expression, const std::string &axes)
    {
      std::string text;
      for (const char c : expression)
        text += c < 'X' || c > 'Z' ? std::string(1, c)
                : unsigned(c - 'X') < dim
                    ? "(" + axes.substr(c - 'X', 1) + "/" + exact_text(trial.length) + ")"
                    : "0";
      return text;
    };
    const auto material =
        [&](const std::string &name, const double modulus, const std::string &more)
    {
      return "subsection Material " + name + "\n" + more + "\n" +
             (is_elastic ? "set Lambda = " + exact_text(lambda_over_mu * modulus) + "\nset Mu = "
                         : "set Conductivity = ") +
             exact_text(modulus) + "\nend\n";
    };
    std::string text =
        "set Dimension = " + std::to_string(dim) +
        "\nset Physics = " + (is_elastic ? "elasticity" : "diffusion") +
        "\nsubsection Mesh\nset Cells = " + trial.cells +
        "\nset Upper corner = " + join(std::vector(dim, exact_text(trial.length)), ", ") +
        "\nend\nsubsection Refinement\nset Cycles = " + std::to_string(trial.cycles) +
        "\nend\nsubsection Output\nset Fields = false\nend\n";
    if (!trial.level_set.empty())
      return text + "set Analysis = homogenization\n" +
             material("inside", trial.contrast * trial.modulus,
                      "set Level set = " + in_units(trial.level_set, "xyz")) +
             material("outside", trial.modulus, "");
    std::vector<std::string> components{in_units(trial.solution, "xyz"),
                                        in_units(trial.solution, "yxz"),
                                        "-(" + in_units(trial.solution, "zxy") + ")"};
    components.resize(is_elastic ? dim : 1);
    return text + "set Manufactured solution = true\n" +
           material("body", trial.modulus, "set Exact solution = " + join(components, "; "));
  }

  std::vector<Record> solve(const GridTrial &trial)
  {
    const Problem problem = read(text_of(trial));
    latest = problem.parameters_as_used;
    return run(problem);
  }

  void check(const std::string &name, const std::string &figure, const double limit,
             const std::function<double()> &measure, const bool is_lower_limit = false)
  {
    Finding finding = measured({name_of(is_elastic ? Feature::elasticity : Feature::diffusion),
                                name,
                                figure,
                                limit,
                                is_lower_limit,
                                0,
                                {},
                                {}},
                               measure);
    finding.parameters = latest;
    report(finding);
  }

  static constexpr double lambda_over_mu = 1.5;

  unsigned dim;
  bool is_elastic;
  const TextReader &read;
  const std::function<void(const Finding &)> &report;
  std::string odd_cells;
  std::string latest; ///< The parameters of the problem in hand.
};
} // namespace

void run_grid_checks(const Trial &base, const TextReader &read,
                     const std::function<void(const Finding &)> &report)
{
  GridChecks checks(base, read, report);
  checks.patch();
  checks.orders();
  checks.sweep();
  checks.contrast();
  checks.units();
}
} // namespace kerf
