#include "scene.h"

#include <kerf/base/log.h>
#include <kerf/base/parallel.h>

#include <cstring>

namespace kerf
{
namespace
{
/// In pixels: rounding must not decide whether an edge reaches one.
constexpr double pixel_rounding = 1e-6;

/// A pixel is one number, so that the greatest is the nearest. These are its fields' widths, from
/// the lowest bit; the depth has the rest.
constexpr unsigned shade_bits = 3, mark_bits = 10, material_bits = 14, value_bits = 16;
constexpr unsigned depth_bits = 64 - shade_bits - mark_bits - material_bits - value_bits;

constexpr std::uint64_t all_of_bits(const unsigned n)
{
  return (std::uint64_t{1} << n) - 1;
}
} // namespace

Scene::View::View(std::string title, const Box &box, const Coordinates &right,
                  const Coordinates &up, const unsigned size)
    : title(std::move(title)), right(right), up(up), toward_eye(geometry::cross(right, up))
{
  using namespace geometry;
  Box seen = empty_box;
  for (unsigned c = 0; c < 8; ++c)
  {
    const Coordinates point = corner(box, c);
    seen = geometry::merge(seen,
                           Coordinates{dot(point, right), dot(point, up), dot(point, toward_eye)});
  }
  constexpr unsigned border = 3; // For the thick outline.
  const Coordinates extent = sides(seen);
  pixel = std::max(extent[0], extent[1]) / size;
  width = static_cast<unsigned>(std::ceil(extent[0] / pixel - pixel_rounding)) + 2 * border;
  height = static_cast<unsigned>(std::ceil(extent[1] / pixel - pixel_rounding)) + 2 * border;
  origin = (seen.lower[0] - border * pixel) * right + (seen.upper[1] + border * pixel) * up +
           (seen.lower[2] - pixel) * toward_eye;
  deepest = extent[2] + 2 * pixel;
  pixels.resize(std::size_t{width} * height);
}

Coordinates Scene::View::project(const Coordinates &point) const
{
  using namespace geometry;
  const Coordinates offset = point - origin;
  return {dot(offset, right) / pixel, -dot(offset, up) / pixel, dot(offset, toward_eye)};
}

auto Scene::View::window_round(const Coordinates *corners, const unsigned n) const -> Window
{
  Box box = geometry::empty_box;
  for (unsigned i = 0; i < n; ++i)
    box = geometry::merge(box, corners[i]);
  const auto first = [&](unsigned d)
  { return std::max<int>(std::ceil(box.lower[d] - 0.500001), 0); };
  const auto last = [&](unsigned d, unsigned end)
  { return std::min<int>(std::floor(box.upper[d] - 0.499999), static_cast<int>(end) - 1); };
  return {first(0), last(0, width), first(1), last(1, height)};
}

unsigned Scene::View::shade_of(const Coordinates &normal) const
{
  using namespace geometry;
  const Coordinates light = 0.85 * toward_eye + 0.45 * up - 0.27 * right;
  const double brightness = dot(normal, light) * (dot(normal, toward_eye) < 0 ? -1 : 1);
  return static_cast<unsigned>(std::clamp((1 - brightness) * n_shades, 0., n_shades - 1.));
}

void Scene::View::put(const int column, const int row, const double depth, const Dot &dot)
{
  const auto value = static_cast<float>(dot.value);
  std::uint32_t bits = 0;
  std::memcpy(&bits, &value, sizeof(bits));
  auto code = static_cast<std::uint64_t>(1 + std::clamp(depth / deepest, 0., 1.) *
                                                 static_cast<double>(all_of_bits(depth_bits) - 1));
  code = code << value_bits | ((bits + (1U << 14U)) >> 15U & all_of_bits(value_bits));
  code = code << material_bits | (dot.material & all_of_bits(material_bits));
  code = code << mark_bits | (dot.mark > all_of_bits(mark_bits) ? 0 : dot.mark);
  code = code << shade_bits | dot.shade;
  std::uint64_t &kept = pixels[std::size_t{width} * row + column];
  kept = std::max(kept, code);
}

auto Scene::View::at(const unsigned column, const unsigned row) const -> std::optional<Dot>
{
  std::uint64_t code = pixels[std::size_t{width} * row + column];
  if (code == 0)
    return {};
  const auto take = [&](const unsigned n_bits)
  { return static_cast<unsigned>(std::exchange(code, code >> n_bits) & all_of_bits(n_bits)); };
  Dot dot;
  dot.shade = take(shade_bits);
  dot.mark = take(mark_bits);
  dot.material = take(material_bits);
  const std::uint32_t bits = take(value_bits) << 15U;
  float value = 0;
  std::memcpy(&value, &bits, sizeof(value));
  dot.value = value;
  return dot;
}

void Scene::View::paint_triangle(const std::array<Coordinates, 3> &corners,
                                 const Coordinates &normal,
                                 const std::function<Dot(const Coordinates &)> &dot_at)
{
  const std::array<Coordinates, 3> p{project(corners[0]), project(corners[1]), project(corners[2])};
  const auto area = [](const Coordinates &a, const Coordinates &b, const Coordinates &c)
  { return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]); };
  const double whole = area(p[0], p[1], p[2]);
  if (whole == 0)
    return;
  // The tiles of neighbouring cells meet only nearly, so each reaches a little beyond its edges.
  constexpr double overlap = 0.3;
  Coordinates margins{};
  for (unsigned i = 0; i < 3; ++i)
    margins[i] =
        overlap / std::abs(whole) *
        std::hypot(p[(i + 1) % 3][0] - p[(i + 2) % 3][0], p[(i + 1) % 3][1] - p[(i + 2) % 3][1]);
  const Window window = window_round(p.data(), p.size());
  const unsigned shade = shade_of(normal);
  for (int row = window.top; row <= window.bottom; ++row)
    for (int column = window.left; column <= window.right; ++column)
    {
      const Coordinates centre{column + 0.5, row + 0.5, 0};
      Coordinates weights{};
      bool is_inside = true;
      for (unsigned i = 0; i < 3; ++i)
      {
        weights[i] = area(centre, p[(i + 1) % 3], p[(i + 2) % 3]) / whole;
        is_inside = is_inside && weights[i] >= -margins[i];
        weights[i] = std::max(weights[i], 0.);
      }
      if (!is_inside)
        continue;
      weights = geometry::operator*(1 / (weights[0] + weights[1] + weights[2]), weights);
      Dot dot = dot_at(weights);
      dot.shade = shade;
      put(column, row, geometry::dot(weights, {p[0][2], p[1][2], p[2][2]}), dot);
    }
}

void Scene::View::paint_spot(const Coordinates &point, const Dot &dot)
{
  const Coordinates at = project(point);
  const std::array<Coordinates, 2> corners{{{at[0] - 2, at[1] - 2, 0}, {at[0] + 2, at[1] + 2, 0}}};
  const Window window = window_round(corners.data(), corners.size());
  for (int row = window.top; row <= window.bottom; ++row)
    for (int column = window.left; column <= window.right; ++column)
      put(column, row, deepest, dot);
}

Scene::Scene(const unsigned dim, const Box &box, const Coordinates &through)
{
  using namespace geometry;
  if (dim == 2)
  {
    views.emplace_back("", box, Coordinates{1, 0, 0}, Coordinates{0, 1, 0}, 440).normal_axis = 2;
    return;
  }
  for (const double sign : {1, -1})
  {
    const Coordinates eye = unit(sign * Coordinates{0.8, -1, 0.7});
    const Coordinates right = unit(cross({0, 0, 1}, eye));
    views.emplace_back(sign > 0 ? "from +x, -y, +z" : "from -x, +y, -z", box, right,
                       cross(eye, right), 440);
  }
  const std::array<Coordinates, 3> axes{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  for (unsigned axis = 0; axis < 3; ++axis)
  {
    View &view = views.emplace_back("xyz"[axis] + (" = " + log::number(through[axis])), box,
                                    axes[axis == 0 ? 1 : 0], axes[axis == 2 ? 1 : 2], 280);
    view.normal_axis = axis;
    view.position = through[axis];
  }
}

void Scene::merge()
{
  // Some MPI libraries compare unsigned numbers as signed ones.
  constexpr std::uint64_t sign = std::uint64_t{1} << 63U;
  for (View &view : views)
  {
    const auto flip = [&]
    {
      for (std::uint64_t &pixel : view.pixels)
        pixel ^= sign;
    };
    if (parallel::n_ranks() == 1)
      return;
    flip();
    MPI_Reduce(parallel::rank() == 0 ? MPI_IN_PLACE : view.pixels.data(), view.pixels.data(),
               static_cast<int>(view.pixels.size()), MPI_INT64_T, MPI_MAX, 0,
               parallel::communicator());
    flip();
  }
}

const MaterialRecord *most_stressed(const Record &measured)
{
  const MaterialRecord *most = nullptr;
  for (const MaterialRecord &material : measured.materials)
    if (!material.max_von_mises_at.empty() &&
        (most == nullptr || material.max_von_mises > most->max_von_mises))
      most = &material;
  return most;
}
} // namespace kerf
