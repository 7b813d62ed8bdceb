#pragma once

#include <kerf/input/problem.h>

#include "reader.h"

namespace kerf::image
{
/// The `Image file` of a region, as the section `Image` takes it and as it lies in the box: x runs
/// along the rows, y against their order, and z along the pages. Does not communicate.
class Scan
{
public:
  enum class Values
  {
    labels, ///< As stored, and checked to be whole numbers.
    grey    ///< As they look; see read_grey().
  };

  /// Opens the file but decodes nothing. Refuses what is ambiguous.
  Scan(const Region &region, const Problem &problem);

  /// Along x, y and z.
  const Size &size() const { return extent; }

  /// A slice is a page in 3D, and a row in 2D.
  std::size_t n_slices() const { return extent[dim - 1]; }
  std::size_t slice_size() const { return extent[0] * (dim == 3 ? extent[1] : 1); }

  /// The values of @p n slices, with x running fastest.
  std::vector<double> read(Values kind, std::size_t first_slice, std::size_t n);

  /// Calls visit(first slice, values) for small blocks that make up the slices up to @p end.
  template <typename Visitor>
  void for_each_block(const Values kind, std::size_t first, const std::size_t end,
                      const Visitor &visit)
  {
    constexpr std::size_t block_voxels = 1 << 18; // 2 MB: few calls, and little memory.
    const std::size_t step = std::max<std::size_t>(1, block_voxels / slice_size());
    for (; first < end; first += step)
      visit(first, read(kind, first, std::min(step, end - first)));
  }

  /// Of one page that is extruded, pixels that the box stretches, and grey values that differ from
  /// the stored ones.
  void warn_of_surprises(const Box &box);

private:
  void read_rows(Values kind, std::size_t page, std::size_t first_row, std::size_t n_rows,
                 std::vector<double> &rows);
  /// Whether grey values are the stored ones.
  bool looks_as_stored();
  void warn_of_stretching(const Box &box) const;

  const Region &region;
  const Problem::ImageSettings &settings;
  unsigned dim;
  std::unique_ptr<Reader> reader;
  Size start{}, extent{};
};
} // namespace kerf::image
