#pragma once

#include <kerf/geometry/level_set.h>

#include "geometry/label_image.h"
#include "material/material_law.h"

#include <unordered_map>

namespace kerf::grid
{
/// A material or, if its axes come from an `Orientations file`, one grain of it.
struct Phase
{
  unsigned material;
  std::int64_t label;
};

/// A problem's materials and their geometry, ready to be laid on any grid. Of an image it reads
/// only the slices that are asked for.
class PhaseMap
{
public:
  /// Collective.
  explicit PhaseMap(const Problem &problem);

  bool has_image() const { return !images.empty(); }

  /// The voxels of the images along each axis; 1 if there are none.
  const image::Size &n_voxels() const { return image_size; }

  /// The phase of each voxel of a slice, as if no material had a level set. It stays valid until
  /// forget_slices_before() passes it.
  const std::uint32_t *slice(std::size_t number);
  void forget_slices_before(std::size_t number);
  void forget_slices() { slices.clear(); }

  /// Once all slices have been read on some rank: that each label has a material. Collective.
  void check_labels();

  /// Whether the level set of @p material goes before a voxel of @p phase.
  bool precedes(const unsigned material, const std::uint32_t phase) const
  {
    return phase == rest || material < phases[phase].material;
  }

  const Problem &problem;
  std::vector<std::unique_ptr<LevelSet>> level_sets; ///< By material; null where there is none.
  std::vector<std::optional<MaterialLaw>> laws;      ///< By material; nothing for a void.
  std::vector<Phase> phases; ///< The materials come first. Ranks number the others apart.

private:
  /// One file, as the materials that list its labels take it, or as one with a threshold does.
  struct Image
  {
    image::Scan scan;
    unsigned material;
    std::optional<geometry::LabelClaims> claims;
    double threshold = 0;
    std::unordered_map<std::int64_t, std::uint32_t> phase_of_label = {};
  };

  void open_image(unsigned material);
  void find_threshold(Image &image) const;
  std::uint32_t phase_of(Image &image, std::int64_t label);
  void read_block(std::size_t first);

  std::uint32_t rest = 0; ///< An unused number, if no material fills the rest.
  std::vector<Image> images;
  image::Size image_size{1, 1, 1};
  std::map<std::size_t, std::vector<std::uint32_t>> slices;
};
} // namespace kerf::grid
