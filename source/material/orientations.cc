#include "orientations.h"

#include <kerf/base/log.h>
#include <kerf/input/strings.h>

#include "geometry/table_file.h"

#include <algorithm>

namespace kerf
{
namespace
{
std::string angle_heading(const std::string &typed)
{
  const std::string name = lower_case(typed);
  return name == "phi" ? "Phi" : name;
}

/// Turns by @p phi1 round z, by @p Phi round the new x, and by @p phi2 round the new z, in degrees.
voigt::Square<> bunge_axes(const double phi1, const double Phi, const double phi2)
{
  constexpr double degree = M_PI / 180;
  const double c1 = std::cos(phi1 * degree), s1 = std::sin(phi1 * degree);
  const double c = std::cos(Phi * degree), s = std::sin(Phi * degree);
  const double c2 = std::cos(phi2 * degree), s2 = std::sin(phi2 * degree);
  return {{{c1 * c2 - s1 * s2 * c, s1 * c2 + c1 * s2 * c, s2 * s},
           {-c1 * s2 - s1 * c2 * c, -s1 * s2 + c1 * c2 * c, c2 * s},
           {s1 * s, -c1 * s, c}}};
}
} // namespace

Orientations parse_orientations(std::string_view text, const std::string &file, const unsigned dim)
{
  geometry::TableKind kind{
      {{"label", "phi1", "Phi", "phi2"}}, angle_heading, "The header is label,phi1,Phi,phi2."};
  if (dim == 2)
    kind.layouts.push_back({"label", "phi1"});
  const geometry::TableHeader header = geometry::take_header(text, file, kind);
  if (header.names.size() == 2 && header.count("Phi") + header.count("phi2") > 0)
    throw InputError({file, header.line, ""},
                     "the header has only two of the angles. " + kind.remedy);

  Orientations orientations;
  double greatest = 0;
  const auto take = [&](std::vector<double> row, const Origin &origin)
  {
    row.resize(4);
    if (row[0] != std::floor(row[0]) || std::abs(row[0]) > 0x1p53)
      throw InputError(origin, "the label " + exact_text(row[0]) +
                                   " is no whole number of at most 15 digits. Write the value that "
                                   "the image stores.");
    const auto label = static_cast<std::int64_t>(row[0]);
    if (!orientations.emplace(label, bunge_axes(row[1], row[2], row[3])).second)
      throw InputError(origin, "the label " + std::to_string(label) +
                                   " has a row already. Delete one of the two.");
    greatest = std::max({greatest, std::abs(row[1]), std::abs(row[2]), std::abs(row[3])});
  };
  geometry::for_each_row(text, file, header, take);
  if (orientations.empty())
    throw InputError({file, header.line, ""}, "no grains follow the header. Add a row for each.");
  // A few grains, or angles within a degree, may be slight misorientations that are meant.
  constexpr std::size_t least_grains = 3;
  constexpr double slight_angle = 1;
  if (orientations.size() >= least_grains && greatest > slight_angle && greatest <= 2 * M_PI)
    log::warn(file + ": no angle is above 6.3, and all are taken as degrees. If they are radians, "
                     "convert them.");
  return orientations;
}
} // namespace kerf
