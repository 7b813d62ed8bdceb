#pragma once

#include "contact.h"
#include "polytopes.h"

#include <optional>

namespace kerf::cut
{
/// The inside of one leaf, ready to be integrated at any order: in columns between graphs, after
/// Saye, or in polytopes. deal.II's generator takes one level set, and tells no components apart.
class LeafSweep
{
public:
  /// Finds the parts of @p leaf, which must outlive it.
  LeafSweep(unsigned dim, Leaf &leaf, double monotony);

  /// Two parts that meet on a sheet, and roughly the share of a face of the cell on which they do.
  struct Meeting
  {
    std::array<unsigned, 2> parts;
    double share;
  };

  /// Where the points of a part go, if anywhere.
  template <int dim>
  using VolumeOf = std::function<Rule<dim> *(unsigned part)>;
  /// Where those between two parts go, and 1 or -1 for the normal out of the first.
  template <int dim>
  using SurfaceOf = std::function<std::pair<Rule<dim> *, double>(unsigned part, unsigned other)>;

  template <int dim>
  void add_points(const Cell<dim> &cell, const Orders &orders, const VolumeOf<dim> &volume_of,
                  const SurfaceOf<dim> &surface_of) const;

  std::vector<Meeting> meetings;

private:
  /// Above one strip of the base, from the bottom up.
  struct Column
  {
    std::vector<unsigned> sheets;
    std::vector<unsigned> parts; ///< One more.
  };

  void find_columns(unsigned dim, Leaf &leaf, double monotony);
  void find_polytopes(unsigned dim, Leaf &leaf);
  template <int dim>
  void add_column(const Cell<dim> &cell, unsigned index, const Orders &orders,
                  const VolumeOf<dim> &volume_of, const SurfaceOf<dim> &surface_of) const;
  template <int dim>
  void add_polytope(const Cell<dim> &cell, unsigned part, const Orders &orders,
                    const VolumeOf<dim> &volume_of, const SurfaceOf<dim> &surface_of) const;

  const Leaf &leaf;
  std::optional<Strips> base;
  std::vector<Column> columns;
  std::vector<Polytope> polytopes; ///< One for each part.
};
} // namespace kerf::cut
