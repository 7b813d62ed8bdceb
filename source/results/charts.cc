#include "charts.h"

#include <kerf/base/log.h>
#include <kerf/results/plot.h>
#include <kerf/results/tables.h>

#include "cell_algebra.h"
#include "lines.h"

namespace kerf
{
namespace
{
/// The record whose fields the report shows, and the words that say which it is.
std::pair<const Record &, std::string> shown_case(const Problem &problem, const Record &record)
{
  if (record.load_cases.empty())
    return {record, ""};
  return {record.load_cases.front(), " in load case " + stress_components(problem).front()};
}

std::string headed(const std::string &heading, const std::string &plots)
{
  return plots.empty() ? "" : "<h3>" + heading + "</h3>\n<div>\n" + plots + "</div>\n";
}

std::string point_text(const Numbers &point)
{
  std::string text;
  for (const double coordinate : point)
    text += (text.empty() ? "(" : ", ") + log::number(coordinate);
  return text + ")";
}
} // namespace

std::string histograms_html(const Problem &problem, const Record &record)
{
  const auto [measured, which] = shown_case(problem, record);
  constexpr unsigned most_plots = 8;
  std::string plots;
  unsigned n_plots = 0;
  for (const MaterialRecord &material : measured.materials)
  {
    if (!material.statistics || material.statistics->histogram.empty() || ++n_plots > most_plots)
      continue;
    const Numbers &shares = material.statistics->histogram;
    const double step = material.statistics->histogram_end / static_cast<double>(shares.size());
    Curve steps{material.name, {{0, 0}}};
    for (unsigned i = 0; i < shares.size(); ++i)
      for (const unsigned end : {i, i + 1})
        steps.samples.push_back({step * end, 100 * shares[i]});
    plots +=
        linear_plot(problem.physics == Physics::diffusion ? "size of the flux" : "von Mises stress",
                    "% of the material's volume", {steps});
  }
  return headed("Histograms" + which, plots);
}

std::string lines_html(const Problem &problem, const Record &record)
{
  const auto [measured, which] = shown_case(problem, record);
  std::string html;
  for (std::size_t l = 0; l < measured.lines.size(); ++l)
  {
    const std::vector<ProbeRecord> &line = measured.lines[l];
    const LineTable table(problem, line);
    const auto plot = [&](const std::string &label, const std::vector<LineTable::Column> &columns)
    {
      std::vector<Curve> curves;
      for (const LineTable::Column &column : columns)
      {
        Curve &curve = curves.emplace_back(Curve{column.name, {}});
        for (std::size_t i = 0; i < line.size(); ++i)
          curve.samples.push_back({table.distances[i], column.values[i]});
      }
      return linear_plot("distance", label, curves);
    };
    const bool is_elastic = problem.physics == Physics::elasticity;
    const auto temperature = table.values.begin() + problem.n_components();
    html +=
        headed("Line " + std::to_string(l + 1) + which + ", from " +
                   point_text(line.front().point) + " to " + point_text(line.back().point),
               plot(is_elastic ? "displacement" : "value", {table.values.begin(), temperature}) +
                   plot(is_elastic ? "stress" : "flux", table.stresses) +
                   plot("temperature", {temperature, table.values.end()}));
  }
  return html;
}

std::string directions_html(const Problem &problem, const Record &record)
{
  const bool is_elastic = problem.physics == Physics::elasticity;
  if (record.effective_tensor.empty() ||
      (is_elastic && engineering_constants(problem, record).empty()))
    return "";
  const std::vector<std::string> names = stress_components(problem);
  const Matrix tensor = matrix_of(record.effective_tensor);
  const Matrix form = is_elastic ? tensor.inverse() : tensor;
  std::vector<Curve> curves;
  for (const std::string plane : {"xy", "xz", "yz"})
  {
    if (plane != "xy" && problem.dimension == 2 && !problem.generalized_plane)
      break;
    Curve &curve = curves.emplace_back(
        Curve{std::string("from ") + plane[0] + " (right) to " + plane[1] + " (up)", {}});
    for (unsigned degrees = 0; degrees <= 360; degrees += 3)
    {
      Coordinates direction{};
      direction[plane[0] - 'x'] = std::cos(degrees * M_PI / 180);
      direction[plane[1] - 'x'] = std::sin(degrees * M_PI / 180);
      Numbers unit; // The stress of a pull along it, or the gradient.
      for (const std::string &name : names)
        unit.push_back(direction[name.front() - 'x'] *
                       (is_elastic ? direction[name.back() - 'x'] : 1));
      const Numbers response = form * unit;
      const double work = std::inner_product(unit.begin(), unit.end(), response.begin(), 0.);
      curve.samples.push_back({degrees * M_PI / 180, is_elastic ? 1 / work : work});
    }
  }
  const bool is_held =
      is_elastic && problem.dimension == 2 && !problem.plane_stress && !problem.generalized_plane;
  const std::string name = !is_elastic ? "Conductivity"
                           : is_held   ? "Modulus in plane strain"
                                       : "Young's modulus";
  return headed(name + " by direction", polar_plot(name, curves));
}
} // namespace kerf
