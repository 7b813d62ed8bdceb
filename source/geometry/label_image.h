#pragma once

#include "image/scan.h"

#include <set>

/// Images that materials take by their labels. Nothing here communicates.
namespace kerf::geometry
{
/// Which material takes which label of one file.
class LabelClaims
{
public:
  static constexpr unsigned unclaimed = ~0U;

  /// Of the file of material @p index, which has `Image labels`.
  LabelClaims(const Problem &problem, unsigned index);

  /// All that name the file with `Image labels`, by priority.
  const std::vector<unsigned> &materials() const { return claimants; }

  /// The first of materials() that lists @p label. A voxel that is `unclaimed` is left to the other
  /// materials; so is any voxel where an earlier material of another geometry lies.
  unsigned material_of(std::int64_t label) const;

  /// Given all labels of the image: throws an InputError if one is left to no material, and warns
  /// of a material that gets none.
  void check(const std::set<std::int64_t> &present) const;

private:
  const Problem &problem;
  std::vector<unsigned> claimants;
};

/// A whole image, cropped, as it lies in the box: x runs fastest, and y and z rise.
struct LabelImage
{
  struct Grain
  {
    std::int64_t label; ///< As stored; MaterialLaw finds the orientation by it.
    unsigned material;  ///< See LabelClaims::material_of().
  };

  image::Size size{};
  std::vector<Grain> grains;         ///< Those that occur; by rising label, if they have labels.
  std::vector<std::uint32_t> voxels; ///< Indices into `grains`.
};

/// By material; null for one without `Image labels`. Those that name the same file share it.
std::vector<std::shared_ptr<const LabelImage>> read_label_images(const Problem &problem);

/// Whether two regions have the same `Image file`, however they spell it.
bool share_image(const Region &a, const Region &b);
} // namespace kerf::geometry
