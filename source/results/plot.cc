#include <kerf/base/log.h>
#include <kerf/results/markup.h>
#include <kerf/results/plot.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <iomanip>
#include <limits>
#include <sstream>
#include <utility>

namespace kerf
{
namespace
{
using Samples = std::vector<Curve::Sample>;

// The frame within the image, in pixels. The legend follows below it.
constexpr double image_width = 480;
constexpr double left = 70;
constexpr double right = 460;
constexpr double top = 12;
constexpr double bottom = 290;
constexpr double legend_top = bottom + 62;
constexpr double line_height = 18;

/// Okabe and Ito's colours, which stay distinct to colour-blind readers.
constexpr std::array colours{"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                             "#e69f00", "#56b4e9", "#000000"};
/// Paths from the centre of a disc, a square, a triangle and a diamond.
constexpr std::array markers{"m-4,0a4,4 0 0 0 8,0a4,4 0 0 0 -8,0", "m-3.5,-3.5h7v7h-7z",
                             "m0,-5l4.5,8h-9z", "m0,-5l5,5l-5,5l-5,-5z"};

class LogAxis
{
public:
  LogAxis(const std::vector<Curve> &curves, double Curve::Sample::*coordinate, const double start,
          const double end)
      : start(start), end(end)
  {
    for (const Curve &curve : curves)
      for (const Curve::Sample &sample : curve.samples)
      {
        lowest = std::min(lowest, std::log10(sample.*coordinate));
        highest = std::max(highest, std::log10(sample.*coordinate));
      }
    // At least a decade, so that there are always several ticks.
    const double span = highest - lowest;
    const double margin = std::max(0.06 * span, (1 - span) / 2);
    lowest -= margin;
    highest += margin;
  }

  double pixel(const double value) const
  {
    return start + (end - start) * (std::log10(value) - lowest) / (highest - lowest);
  }

  std::vector<double> ticks() const
  {
    const double span = highest - lowest;
    const auto factors = span < 2.5 ? std::vector<double>{1, 2, 5} : std::vector<double>{1};
    const auto stride = static_cast<int>(std::ceil(span / 8));
    std::vector<double> values;
    for (auto decade = static_cast<int>(std::floor(lowest)); decade <= highest; decade += stride)
      for (const double factor : factors)
        if (const double exponent = decade + std::log10(factor);
            lowest <= exponent && exponent <= highest)
          values.push_back(std::pow(10, exponent));
    return values;
  }

private:
  double start;
  double end;
  double lowest = std::numeric_limits<double>::max();
  double highest = std::numeric_limits<double>::lowest();
};

class LinearAxis
{
public:
  LinearAxis(const std::vector<Curve> &curves, double Curve::Sample::*coordinate,
             const double start, const double end)
      : start(start), end(end)
  {
    for (const Curve &curve : curves)
      for (const Curve::Sample &sample : curve.samples)
      {
        lowest = std::fmin(lowest, sample.*coordinate);
        highest = std::fmax(highest, sample.*coordinate);
      }
    constexpr double least_span = 1e-300; // The ticks of less would underflow.
    const double span = highest - lowest > least_span ? highest - lowest : 1;
    highest = lowest + 1.04 * span;
    lowest -= lowest < 0 ? 0.04 * span : 0;
  }

  double pixel(const double value) const
  {
    return start + (end - start) * (value - lowest) / (highest - lowest);
  }

  std::vector<double> ticks() const
  {
    const double least_step = (highest - lowest) / 7;
    double step = std::pow(10, std::floor(std::log10(least_step)));
    for (const double factor : {2., 2.5, 2.})
      step *= step < least_step ? factor : 1;
    std::vector<double> values;
    for (auto i = static_cast<int>(std::ceil(lowest / step)); i * step <= highest; ++i)
      values.push_back(i * step);
    return values;
  }

private:
  double start;
  double end;
  double lowest = 0;
  double highest = 0;
};

/// By least squares in the logarithms. The early samples are seldom asymptotic. NaN unless two
/// samples differ in x.
double final_slope(const Samples &samples)
{
  const std::size_t first = samples.size() - std::min<std::size_t>(samples.size(), 3);
  double covariance = 0;
  double variance = 0;
  for (std::size_t i = first; i < samples.size(); ++i)
    for (std::size_t j = first; j < i; ++j)
    {
      const double dx = std::log(samples[i].x / samples[j].x);
      covariance += dx * std::log(samples[i].y / samples[j].y);
      variance += dx * dx;
    }
  return variance > 0 ? covariance / variance : std::numeric_limits<double>::quiet_NaN();
}

void draw_text(const double x, const double y, const std::string &attributes,
               const std::string &text, std::ostream &svg)
{
  svg << "<text x='" << x << "' y='" << y << "' " << attributes << ">" << markup_escaped(text)
      << "</text>\n";
}

template <typename Axis>
void draw_frame(const Axis &x_axis, const Axis &y_axis, std::ostream &svg)
{
  for (const double tick : x_axis.ticks())
  {
    const double x = x_axis.pixel(tick);
    svg << "<path stroke='#ddd' d='M" << x << ',' << top << 'V' << bottom << "'/>\n";
    draw_text(x, bottom + 16, "text-anchor='middle'", log::number(tick), svg);
  }
  for (const double tick : y_axis.ticks())
  {
    const double y = y_axis.pixel(tick);
    svg << "<path stroke='#ddd' d='M" << left << ',' << y << 'H' << right << "'/>\n";
    draw_text(left - 6, y + 4, "text-anchor='end'", log::number(tick), svg);
  }
  svg << "<path fill='none' stroke='#555' d='M" << left << ',' << top << 'H' << right << 'V'
      << bottom << 'H' << left << "z'/>\n";
}

/// A line through @p pixels, with a marker at each.
void draw_line(const Samples &pixels, const unsigned style, std::ostream &svg)
{
  const char *colour = colours[style % colours.size()];
  svg << "<polyline fill='none' stroke-width='1.5' stroke='" << colour << "' points='";
  for (const auto &[x, y] : pixels)
    svg << x << ',' << y << ' ';
  svg << "'/>\n<path fill='" << colour << "' d='";
  for (const auto &[x, y] : pixels)
    svg << 'M' << x << ',' << y << markers[style % markers.size()];
  svg << "'/>\n";
}

std::string legend_of(const Curve &curve)
{
  std::ostringstream text;
  text << curve.name;
  if (const double slope = final_slope(curve.samples); std::isfinite(slope))
    text << ", slope " << std::fixed << std::setprecision(2) << slope;
  return text.str();
}

void drop_undrawable(Samples &samples)
{
  const auto is_undrawable = [](const Curve::Sample &sample)
  { return !std::isfinite(std::log(sample.x) + std::log(sample.y)); };
  samples.erase(std::remove_if(samples.begin(), samples.end(), is_undrawable), samples.end());
}

void open_plot(const std::string &title, const std::size_t n_legends, std::ostream &svg)
{
  svg << std::fixed << std::setprecision(1) << "<svg role='img' viewBox='0 0 " << image_width << ' '
      << legend_top + static_cast<double>(n_legends) * line_height
      << "' font-family='sans-serif' font-size='12'>\n<title>" << markup_escaped(title)
      << "</title>\n";
}

void draw_labels(const std::string &x_label, const std::string &y_label, std::ostream &svg)
{
  draw_text((left + right) / 2, bottom + 36, "text-anchor='middle'", x_label, svg);
  draw_text(-(top + bottom) / 2, 14, "text-anchor='middle' transform='rotate(-90)'", y_label, svg);
}

/// Without markers, and with their legend.
template <typename Pixel>
void draw_curves(const std::vector<Curve> &curves, const Pixel &pixel_of, std::ostream &svg)
{
  for (unsigned c = 0; c < curves.size(); ++c)
  {
    const double legend_y = legend_top + c * line_height;
    svg << "<path fill='none' stroke-width='1.8' stroke='" << colours[c % colours.size()]
        << "' d='M" << left << ',' << legend_y - 4 << "h12";
    bool is_drawing = false;
    for (const Curve::Sample &sample : curves[c].samples)
      if (const bool was_drawing = std::exchange(is_drawing, std::isfinite(sample.y)); is_drawing)
        svg << (was_drawing ? 'L' : 'M') << pixel_of(sample).x << ',' << pixel_of(sample).y;
    svg << "'/>\n";
    draw_text(left + 16, legend_y, "text-anchor='start'", curves[c].name, svg);
  }
}
} // namespace

std::string linear_plot(const std::string &x_label, const std::string &y_label,
                        const std::vector<Curve> &curves)
{
  if (curves.empty())
    return "";
  const LinearAxis x_axis(curves, &Curve::Sample::x, left, right);
  const LinearAxis y_axis(curves, &Curve::Sample::y, bottom, top);
  std::ostringstream svg;
  open_plot(y_label + " against " + x_label, curves.size(), svg);
  draw_frame(x_axis, y_axis, svg);
  draw_labels(x_label, y_label, svg);
  draw_curves(
      curves,
      [&](const Curve::Sample &at) {
        return Curve::Sample{x_axis.pixel(at.x), y_axis.pixel(at.y)};
      },
      svg);
  return svg.str() + "</svg>\n";
}

std::string polar_plot(const std::string &label, const std::vector<Curve> &curves)
{
  constexpr double radius = 155, x = image_width / 2, y = top + radius;
  const LinearAxis axis(curves, &Curve::Sample::y, 0, radius);
  std::ostringstream svg;
  open_plot(label, curves.size(), svg);
  svg << "<path stroke='#999' d='M" << x - radius << ',' << y << 'h' << 2 * radius << 'M' << x
      << ',' << top << 'v' << 2 * radius << "'/>\n";
  for (const double tick : axis.ticks())
  {
    svg << "<circle fill='none' stroke='#ddd' cx='" << x << "' cy='" << y << "' r='"
        << axis.pixel(tick) << "'/>\n";
    draw_text(x + 4, y - axis.pixel(tick) + 12, "fill='#555'", log::number(tick), svg);
  }
  draw_curves(
      curves,
      [&](const Curve::Sample &at)
      {
        return Curve::Sample{x + axis.pixel(at.y) * std::cos(at.x),
                             y - axis.pixel(at.y) * std::sin(at.x)};
      },
      svg);
  return svg.str() + "</svg>\n";
}

std::string log_log_plot(const std::string &x_label, const std::string &y_label,
                         std::vector<Curve> curves)
{
  unsigned n_drawn = 0;
  for (Curve &curve : curves)
  {
    drop_undrawable(curve.samples);
    n_drawn += curve.samples.empty() ? 0 : 1;
  }
  if (n_drawn == 0)
    return "";

  const LogAxis x_axis(curves, &Curve::Sample::x, left, right);
  const LogAxis y_axis(curves, &Curve::Sample::y, bottom, top);
  std::ostringstream svg;
  open_plot(y_label + " against " + x_label, n_drawn, svg);
  draw_frame(x_axis, y_axis, svg);
  draw_labels(x_label, y_label, svg);

  double legend_y = legend_top;
  for (unsigned c = 0; c < curves.size(); ++c)
  {
    if (curves[c].samples.empty())
      continue;
    Samples pixels;
    for (const auto &[x, y] : curves[c].samples)
      pixels.push_back({x_axis.pixel(x), y_axis.pixel(y)});
    draw_line(pixels, c, svg);
    draw_line({{left + 5, legend_y - 4}}, c, svg);
    draw_text(left + 16, legend_y, "text-anchor='start'", legend_of(curves[c]), svg);
    legend_y += line_height;
  }
  return svg.str() + "</svg>\n";
}
} // namespace kerf
