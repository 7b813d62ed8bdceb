#pragma once

#include <kerf/geometry/level_set.h>
#include <kerf/geometry/voxels.h>

#include "label_image.h"
#include "outline.h"

namespace kerf::geometry
{
/// The grains of a labelled image, without their staircases. Each has a smooth field like a signed
/// distance, and a point belongs to the grain whose field is least. So two grains meet in one
/// surface, with no room for a third. Labels of a material that nothing tells apart are one grain.
class GrainMap
{
public:
  GrainMap(const LabelImage &image, const Problem &problem);

  const LabelImage::Grain &operator[](const unsigned grain) const { return fields[grain].grain; }
  unsigned grain_at(const double *point) const;

  /// Those that may reach into @p box, rising.
  std::vector<unsigned> grains_in(const Box &box) const;

  /// The grains that contend for a box, and for each pair the sheet that is negative where the
  /// later one wins.
  struct Contest
  {
    std::vector<unsigned> grains;
    std::vector<std::vector<unsigned>> sheets;

    /// Adds the tests that lead to node_of(the winner), and returns the first.
    Outline::Node describe(const std::function<Outline::Node(unsigned)> &node_of,
                           Outline &outline) const;
  };
  Contest contest(const Box &box, Outline &outline) const;

  /// Of the grains of @p material together. It refers to this map.
  std::unique_ptr<LevelSet> level_set_of(unsigned material) const;

private:
  class MaterialLevelSet;

  /// Only the surroundings of a grain are stored, so that many grains cost what a few do.
  struct Field
  {
    LabelImage::Grain grain;
    Box window = {};
    std::bitset<3> is_cropped = {};
    std::unique_ptr<LevelSet> spline = {};
  };

  void make_field(unsigned grain, const std::array<std::vector<bool>, 3> &occupied);
  /// Moves @p point into the grain's window, and returns how many voxels it lay outside.
  double enter_window(const Field &field, Coordinates &point) const;
  double value(unsigned grain, const double *point) const;
  Bounds bounds(unsigned grain, const Box &box) const;
  unsigned voxel(const Voxels::Index &index) const;
  /// Those with a voxel so near to @p box that smoothing may bring them in, rising.
  std::vector<unsigned> grains_near(const Box &box) const;

  unsigned dim;
  bool is_periodic;
  Box image_box;
  Voxels::Index size{};
  Coordinates spacing{};
  std::vector<std::uint32_t> voxels; ///< Indices into `fields`.
  std::vector<Field> fields;
};

/// By material; null unless it has `Image labels`, or is one of several that put thresholds on one
/// segmented image. Their own level sets would leave films of one between two others.
std::vector<std::shared_ptr<const GrainMap>> make_grain_maps(const Problem &problem);
} // namespace kerf::geometry
