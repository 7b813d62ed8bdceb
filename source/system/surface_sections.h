#pragma once

#include "cut/surface_split.h"
#include "geometry/patch_selector.h"

#include <unordered_map>

namespace kerf
{
/// The body's surface, divided among the sections that hold on it: the mesh's boundaries, then each
/// material's walls, then the problem's patches.
template <int dim>
class SurfaceSections
{
public:
  /// What one section has of a face or a wall in one cell.
  struct Share
  {
    const cut::SurfaceOfPiece<dim> &whole;
    const Rule<dim> &rule;
    unsigned section;
    bool is_partial; ///< See Boundary::is_partial.
  };

  /// @p of_sides has the condition of each of the mesh's boundaries. Refuses a patch or a total
  /// load that finds no surface, and warns of overlaps. Collective.
  SurfaceSections(const CutMesh<dim> &cuts, const Problem &problem,
                  std::vector<const Condition *> of_sides);

  /// Of an owned cell.
  void for_each_share(const Cell<dim> &cell, const std::function<void(const Share &)> &visit) const;

  /// The section at a real @p point of @p whole.
  unsigned section_at(const Cell<dim> &cell, const cut::SurfaceOfPiece<dim> &whole,
                      const Coordinates &point, const Coordinates &normal) const;

  unsigned size() const { return names.size(); }
  bool is_patch(const unsigned section) const { return section >= first_patch; }

  std::vector<std::string> names;            ///< A wall goes by the name of its material.
  std::vector<const Condition *> conditions; ///< With their totals spread.

private:
  using Surface = cut::SurfaceOfPiece<dim>;
  /// By the section that holds and the one that it hides.
  using Overlaps = std::map<std::array<unsigned, 2>, double>;

  void for_each_surface(const Cell<dim> &cell,
                        const std::function<void(const Surface &)> &visit) const;
  unsigned section_under(const Cell<dim> &cell, const Surface &surface) const;
  bool has_rival_voids(const Cell<dim> &cell, const Surface &surface) const;
  unsigned wall_at(const Cell<dim> &cell, const Surface &surface, const Coordinates &point,
                   const Coordinates &normal) const;
  void divide(const Cell<dim> &cell, const Surface &surface, Overlaps &overlaps);
  std::vector<double> measure_areas() const;
  void check_patches(const std::vector<double> &areas, const Overlaps &overlaps) const;
  void spread_totals(const std::vector<double> &areas);

  const CutMesh<dim> &cuts;
  const Problem &problem;
  unsigned first_wall;
  unsigned first_patch;
  std::vector<geometry::PatchSelector> selectors;
  bool walls_differ = false; ///< Whether there are several voids, and a wall with a condition.
  std::deque<Condition> spread;
  /// The sections of each surface that a patch or another wall reaches. A single one has no rule of
  /// its own.
  std::unordered_map<std::uint64_t, std::map<unsigned, Rule<dim>>> divided;
};
} // namespace kerf
