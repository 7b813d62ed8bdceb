#include <kerf/geometry/voxels.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace kerf::geometry
{
namespace
{
/// Calls visit(first value, stride, length) for each line of voxels along each axis.
template <typename Visitor>
void for_each_line(Voxels &voxels, const Visitor &visit)
{
  std::ptrdiff_t stride = 1;
  for (const std::ptrdiff_t n : voxels.size)
  {
    for (std::size_t slab = 0; n > 1 && slab < voxels.data.size(); slab += stride * n)
      for (std::ptrdiff_t i = 0; i < stride; ++i)
        visit(&voxels.data[slab + i], stride, n);
    stride *= n;
  }
}

/// The least of the parabolas height + (x - apex)^2.
class LowerEnvelope
{
public:
  void clear()
  {
    pieces.clear();
    current = 0;
  }

  /// In rising order of @p apex.
  void add(const double apex, const double height)
  {
    double start = -std::numeric_limits<double>::infinity();
    for (; !pieces.empty(); pieces.pop_back())
    {
      const Piece &last = pieces.back();
      start = 0.5 * (apex + last.apex + (height - last.height) / (apex - last.apex));
      if (start > last.start)
        break;
    }
    pieces.push_back({start, apex, height});
  }

  /// In rising order of @p x.
  double at(const double x)
  {
    if (pieces.empty())
      return std::numeric_limits<double>::infinity();
    while (current + 1 < pieces.size() && pieces[current + 1].start < x)
      ++current;
    return pieces[current].height + (x - pieces[current].apex) * (x - pieces[current].apex);
  }

private:
  struct Piece
  {
    double start, apex, height;
  };
  std::vector<Piece> pieces;
  std::size_t current = 0;
};
} // namespace

float extended(const float *line, const std::ptrdiff_t stride, const std::ptrdiff_t n,
               const std::ptrdiff_t i, const Extension extension)
{
  if (0 <= i && i < n)
    return line[stride * i];
  if (n == 1 || extension == Extension::periodic)
    return line[stride * ((i % n + n) % n)];
  if (extension == Extension::mirrored)
    return extended(line, stride, n, i < 0 ? -1 - i : 2 * n - 1 - i, extension);
  const std::ptrdiff_t last = i < 0 ? 0 : n - 1;
  return 2 * line[stride * last] - extended(line, stride, n, 2 * last - i, extension);
}

void convolve(const std::vector<float> &kernel, const Extension extension, Voxels &voxels)
{
  const std::ptrdiff_t radius = kernel.size() / 2;
  std::vector<float> padded, sums;
  for_each_line(voxels,
                [&](float *line, const std::ptrdiff_t stride, const std::ptrdiff_t n)
                {
                  padded.resize(n + 2 * radius);
                  for (std::ptrdiff_t i = -radius; i < n + radius; ++i)
                    padded[i + radius] = 0 <= i && i < n ? line[stride * i]
                                                         : extended(line, stride, n, i, extension);
                  sums.assign(n, 0);
                  for (std::size_t k = 0; k < kernel.size(); ++k)
                  {
                    const float weight = kernel[k], *shifted = &padded[k];
                    float *sum = sums.data();
#pragma omp simd
                    for (std::ptrdiff_t i = 0; i < n; ++i)
                      sum[i] += weight * shifted[i];
                  }
                  for (std::ptrdiff_t i = 0; i < n; ++i)
                    line[stride * i] = sums[i];
                });
}

int blur_radius(const double width)
{
  constexpr double n_deviations = 3; // Beyond them lies 0.3% of the weight.
  return static_cast<int>(std::ceil(n_deviations * width));
}

void blur(const double width, const Extension extension, Voxels &voxels)
{
  const int radius = blur_radius(width);
  std::vector<float> kernel;
  for (int i = -radius; i <= radius; ++i)
    kernel.push_back(std::exp(-0.5 * i * i / (width * width)));
  const float sum = std::accumulate(kernel.begin(), kernel.end(), 0.f);
  for (float &weight : kernel)
    weight /= sum;
  convolve(kernel, extension, voxels);
}

void to_signed_distance(const bool periodic, Voxels &voxels)
{
  // Squared distances add up axis by axis. Until the end, each value holds its own with a sign.
  for (float &value : voxels.data)
    value = (value < 0 ? -1 : 1) * std::numeric_limits<float>::infinity();
  LowerEnvelope envelope;
  std::vector<float> copy;
  for_each_line(voxels,
                [&](float *line, const std::ptrdiff_t stride, const std::ptrdiff_t n)
                {
                  const std::ptrdiff_t overlap = periodic ? n / 2 : 0;
                  copy.clear();
                  for (std::ptrdiff_t i = -overlap; i < n + overlap; ++i)
                    copy.push_back(line[stride * (i < 0 ? i + n : i < n ? i : i - n)]);
                  for (const float sign : {-1.f, 1.f})
                  {
                    envelope.clear();
                    for (std::size_t i = 0; i < copy.size(); ++i)
                      if (const float height = std::max(0.f, sign * copy[i]); !std::isinf(height))
                        envelope.add(i, height);
                    for (std::ptrdiff_t i = 0; i < n; ++i)
                      if (sign * copy[i + overlap] > 0)
                        line[stride * i] = sign * envelope.at(i + overlap);
                  }
                });
  for (float &value : voxels.data)
    value = std::copysign(std::sqrt(std::abs(value)) - 0.5f, value);
}
} // namespace kerf::geometry
