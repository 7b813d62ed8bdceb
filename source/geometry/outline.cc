#include "outline.h"

#include <kerf/geometry/level_set.h>
#include <kerf/geometry/vector.h>

namespace kerf
{
unsigned Outline::add(Sheet sheet)
{
  using namespace geometry;
  if (shift != Coordinates{})
  {
    sheet.values = [unmoved = std::move(sheet.values), shift = shift,
                    dim = dim](const std::size_t n, const double *points, double *values)
    {
      std::vector<double> moved(points, points + n * dim);
      for (std::size_t i = 0; i < moved.size(); ++i)
        moved[i] -= shift[i % dim];
      unmoved(n, moved.data(), values);
    };
    if (sheet.bounds_if_wild)
      sheet.bounds_if_wild = [unmoved = std::move(sheet.bounds_if_wild), shift = shift](auto &box) {
        return unmoved({box.lower - shift, box.upper - shift});
      };
  }
  sheets.push_back(std::move(sheet));
  return sheets.size() - 1;
}

Outline::Node Outline::test(const unsigned sheet, const Node if_negative, const Node otherwise)
{
  if (if_negative == otherwise)
    return otherwise;
  tests.push_back({sheet, if_negative, otherwise});
  return tests.size() - 1;
}

unsigned LevelSet::describe(const Box & /*box*/, const unsigned inside, const unsigned outside,
                            Outline &outline) const
{
  Sheet sheet{[this](auto... arguments) { values(arguments...); },
              [this](const Box &box) { return bounds(box); }};
  sheet.allowed_misfit = Outline::misfit_of_data;
  return outline.test(outline.add(std::move(sheet)), inside, outside);
}
} // namespace kerf
