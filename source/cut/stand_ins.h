#pragma once

#include <kerf/cut/regions.h>

#include "partition.h"

namespace kerf::cut
{
/// A leaf in the making: polynomials in place of the sheets that matter in its box.
struct StandIns
{
  /// Looks at the geometry in the @p real box, which is the part @p box of its cell. With
  /// @p is_coarse each material gets one sheet, which is how a crowded box ends.
  StandIns(const Regions &regions, const Box &box, const Box &real, unsigned degree,
           double tolerance, bool is_coarse);

  /// The same polynomials in the @p part of the box, in the box's own unit coordinates.
  StandIns on(const Box &part) const;
  Box part_in_cell(const Box &part) const;
  /// Replaces the sheets by planes, which lie inside convex regions: a point contact stays open.
  void flatten();
  bool is_nearly_flat() const; ///< Whether that is within the allowed misfit.
  /// Whether its only sheet is too near to a plane to meet itself. At a blunt kink between facets
  /// or voxels the polynomial wavers, and is monotone in no box however small.
  bool is_one_blunt_sheet() const;

  Leaf leaf;
  std::vector<double> noises;        ///< For each sheet, the values that count as 0.
  std::vector<double> slacks;        ///< Likewise, its allowed misfit.
  bool is_exact = true;              ///< Whether the polynomials are the sheets, to rounding.
  bool is_fair = true;               ///< Whether they are within the sheets' allowed misfits.
  bool is_crowded = false;           ///< Then there are no sheets.
  std::optional<Coordinates> hidden; ///< A point of a feature between the samples, in the box.
  std::bitset<3> axes;               ///< Along which anything varies.

private:
  /// Removes the sheets that do not cross the box, repeat another or decide no label.
  void prune();
  /// Removes @p sheet, whose sign follows from the others' by is_negative(signs).
  void remove(unsigned sheet, const std::function<bool(unsigned)> &is_negative);
};
} // namespace kerf::cut
