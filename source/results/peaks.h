#pragma once

#include <kerf/results/record.h>
#include <kerf/system/discretization.h>

namespace kerf
{
/// The highest von Mises stress in one part of an owned cell.
struct LocalPeak
{
  /// What lies in the part that can make a stress singular.
  enum Site : unsigned
  {
    held = 1, ///< A clamp, or a patch that is held in any way.
    loose = 2,
    corner = 4 ///< A re-entrant edge of a wall, or any edge of an interface.
  };

  double value;
  Coordinates point;
  Box cell_box;
  unsigned cell;
  unsigned material;
  unsigned sites;
};

template <int dim>
unsigned sites_in(const Discretization<dim> &discretization, const Element<dim> &element,
                  const Part<dim> &part);

/// Tells from the meshes so far whether a peak stress settles or grows without bound.
class PeakHistory
{
public:
  /// Adds the @p peaks on the next @p mesh, in the order of its cells. Sets the trend of each
  /// material in @p record, and warns there of a singular one. Collective.
  template <int dim>
  void judge(const Mesh<dim> &mesh, std::vector<LocalPeak> peaks, Record &record);

private:
  struct Course;

  std::vector<Course> courses_of(const std::vector<LocalPeak> &peaks) const;

  /// The highest of the @p candidates that has settled, and the highest above it that has not yet
  /// but is not singular either.
  std::array<std::optional<LocalPeak>, 2> highest_regular(std::vector<LocalPeak> candidates) const;

  std::vector<std::vector<LocalPeak>> cycles; ///< Each as it was shared out then.
};
} // namespace kerf
