#pragma once

#include <kerf/base/tensors.h>
#include <kerf/geometry/level_set.h>

namespace kerf
{
namespace geometry
{
class GrainMap;
}

/// Where the materials are: the first whose level set is negative, else the one that fills the
/// rest. A *label* is a material and one of its grains; that of grain 0 is the material's index.
class Regions
{
public:
  /// Reads the geometry's files. Does not communicate.
  explicit Regions(const Problem &problem);

  /// The materials that have a level set, by priority.
  const std::vector<unsigned> &shaped() const { return with_level_set; }
  const LevelSet &level_set(const unsigned material) const { return *level_sets[material]; }

  /// What lies outside all level sets in a cell whose region in a mesh file is @p region_name.
  unsigned rest(const std::string &region_name = {}) const;

  template <int dim>
  std::vector<double> values(const unsigned material, const Points<dim> &points) const
  {
    std::vector<double> result(points.size());
    level_sets[material]->values(points.size(), numbers_of(points), result.data());
    return result;
  }

  unsigned material_at(const Coordinates &point, const std::string &region_name = {}) const;

  /// The material that certainly fills @p box, or `none`.
  unsigned material_of(const Box &box, unsigned rest) const;

  unsigned label_of(const Box &box, unsigned rest) const; ///< Likewise.

  unsigned material_of(const unsigned label) const { return label % level_sets.size(); }
  unsigned grain_of(const unsigned label) const { return label / level_sets.size(); }
  /// What the image stores for the grain; 0 for a material of another geometry.
  std::int64_t image_label(unsigned label) const;

  /// The labels at real points in a box mesh; beyond its sides, those of the periodic images.
  template <int dim>
  std::vector<unsigned> labels_at(Points<dim> points, unsigned rest) const;

  /// Whether the surface between two labels is that of the first, so that normals point out of it.
  bool is_inside_of(unsigned label, unsigned other) const;

  /// Fills @p outline with the labels in @p box.
  void describe(const Box &box, Outline &outline) const;

  /// Moves real @p points in a periodic copy of a formula's region back into the region itself,
  /// where the material's data are meant.
  template <int dim>
  void unwrap(unsigned material, Points<dim> &points) const;

  const Problem &problem;

private:
  unsigned label_of(unsigned material, unsigned grain) const;

  std::vector<std::shared_ptr<const geometry::GrainMap>>
      grain_maps; ///< Null without `Image labels`.
  std::vector<std::unique_ptr<LevelSet>> level_sets;
  std::vector<unsigned> with_level_set;
  std::vector<unsigned> without_level_set;
  std::vector<Formula> copy_shifts; ///< For each material, of the copy that holds a point.
};

/// An interface nearer than this to a face counts as lying on it: far above rounding, and far below
/// anything that a user could mean.
double position_tolerance(const Box &domain);

/// @p box grown by @p margin along the first @p dim axes.
Box inflated(Box box, unsigned dim, double margin);
} // namespace kerf
