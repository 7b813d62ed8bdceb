#pragma once

#include <string>
#include <vector>

namespace kerf
{
struct Curve
{
  struct Sample
  {
    double x = 0;
    double y = 0;
  };

  std::string name;
  std::vector<Sample> samples;
};

/// An SVG element for an HTML page, with logarithmic axes. A curve's colour and marker follow from
/// its index, and the legend gives the slope fitted to its last three samples. Samples that are
/// not positive are left out; if none remains, the result is empty.
std::string log_log_plot(const std::string &x_label, const std::string &y_label,
                         std::vector<Curve> curves);

/// Likewise with linear axes that include 0. A curve has a gap where it is NaN.
std::string linear_plot(const std::string &x_label, const std::string &y_label,
                        const std::vector<Curve> &curves);

/// Likewise for lengths y, which are not negative, in the directions x.
std::string polar_plot(const std::string &label, const std::vector<Curve> &curves);
} // namespace kerf
