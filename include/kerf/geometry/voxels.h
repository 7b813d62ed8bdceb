#pragma once

#include <array>
#include <cstddef>
#include <vector>

namespace kerf::geometry
{
/// One number per voxel, with x running fastest.
struct Voxels
{
  using Index = std::array<std::ptrdiff_t, 3>;

  Voxels() = default;
  explicit Voxels(const Index &size) : size(size), data(size[0] * size[1] * size[2]) {}

  std::size_t offset(const Index &i) const { return i[0] + size[0] * (i[1] + size[1] * i[2]); }
  float &operator[](const Index &i) { return data[offset(i)]; }
  float operator[](const Index &i) const { return data[offset(i)]; }

  /// Calls visit(index) for each voxel, in the order of `data`.
  template <typename Visitor>
  void for_each(const Visitor &visit) const
  {
    for (std::ptrdiff_t k = 0; k < size[2]; ++k)
      for (std::ptrdiff_t j = 0; j < size[1]; ++j)
        for (std::ptrdiff_t i = 0; i < size[0]; ++i)
          visit(Index{i, j, k});
  }

  Index size{};
  std::vector<float> data;
};

/// How values go on beyond the sides of an image.
enum class Extension
{
  periodic,
  mirrored,
  sloped ///< Mirrored through the last value, which continues a linear function.
};

/// The value at place @p i, which may lie outside, of a line of @p n values @p stride apart.
float extended(const float *line, std::ptrdiff_t stride, std::ptrdiff_t n, std::ptrdiff_t i,
               Extension extension);

/// Applies @p kernel, whose length is odd, along each axis.
void convolve(const std::vector<float> &kernel, Extension extension, Voxels &voxels);

/// How many voxels blur() reaches to each side.
int blur_radius(double width);

/// Convolves with a Gaussian whose standard deviation is @p width voxels.
void blur(double width, Extension extension, Voxels &voxels);

/// Gives each value, keeping its sign, the size of the distance to the nearest voxel of the other
/// sign, less a half. Both signs must occur.
void to_signed_distance(bool periodic, Voxels &voxels);
} // namespace kerf::geometry
