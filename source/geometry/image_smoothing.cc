#include <kerf/geometry/image.h>

#include <algorithm>

namespace kerf::geometry
{
namespace
{
using Index = Voxels::Index;

// Standard deviations of Gaussians, in voxels.
constexpr double smoothing_width = 1.5;  ///< Evens out the steps of a staircase.
constexpr double correction_width = 2.5; ///< Wider, so that the shift does not bring them back.
constexpr double blending_width = 1;     ///< Keeps a restored detail from ending in a step.

class Smoother
{
public:
  Smoother(const Voxels &distance, const bool periodic)
      : distance(distance), periodic(periodic),
        weight_extension(periodic ? Extension::periodic : Extension::mirrored)
  {
  }

  Voxels run() const
  {
    Voxels field = distance;
    blur(smoothing_width, periodic ? Extension::periodic : Extension::sloped, field);
    restore_volume(field);
    restore_details(field);
    return field;
  }

private:
  /// Beyond the sides of an image that is not periodic, the last voxel is repeated.
  Index step(Index i, const unsigned axis, const std::ptrdiff_t length) const
  {
    const std::ptrdiff_t n = distance.size[axis];
    i[axis] += length;
    if (i[axis] < 0 || i[axis] >= n)
      i[axis] = periodic ? (i[axis] % n + n) % n : std::clamp<std::ptrdiff_t>(i[axis], 0, n - 1);
    return i;
  }

  bool is_inside(const Index &i) const { return distance[i] < 0; }
  bool is_at_surface(const Index &i) const { return std::abs(distance[i]) == 0.5; }

  /// Calls visit(voxel, next voxel, axis) for each face between the region and the rest.
  template <typename Visitor>
  void for_each_face(const Visitor &visit) const
  {
    distance.for_each(
        [&](const Index &i)
        {
          if (is_at_surface(i))
            for (unsigned axis = 0; axis < 3; ++axis)
              if (const Index next = step(i, axis, 1); is_inside(i) != is_inside(next))
                visit(i, next, axis);
        });
  }

  /// A blur shrinks what is curved or thin. The true surface passes the staircase's faces as often
  /// on one side as on the other, so the field is shifted until its local mean on them is zero.
  void restore_volume(Voxels &field) const
  {
    const auto local_sum = [&](const auto &on_face)
    {
      Voxels sum(distance.size);
      for_each_face(
          [&](const Index &a, const Index &b, unsigned)
          {
            sum[a] += on_face(a, b);
            sum[b] += on_face(a, b);
          });
      blur(correction_width, weight_extension, sum);
      return sum;
    };
    const Voxels density = local_sum([](const Index &, const Index &) { return 1.f; });
    constexpr float fade_out = 0.01; // Of the shift, away from the surface.
    constexpr unsigned n_passes = 2; // The shift varies along the surface, so one leaves a rest.
    for (unsigned pass = 0; pass < n_passes; ++pass)
    {
      const Voxels excess =
          local_sum([&](const Index &a, const Index &b) { return (field[a] + field[b]) / 2; });
      for (std::size_t i = 0; i < field.data.size(); ++i)
        field.data[i] -= excess.data[i] / (density.data[i] + fade_out);
    }
  }

  /// Whether the face after voxel @p i is part of a true plane, and not a tread of a staircase:
  /// in each direction the plane is wide, or ends in something other than a single step.
  bool is_flat(const Index &i, const unsigned axis) const
  {
    constexpr int wide = 8;      // In voxels to each side. A longer tread counts as a plane.
    constexpr int narrowest = 3; // A narrower face may be the tip of something round.
    const auto has_face = [&](const Index &j)
    { return is_inside(j) == is_inside(i) && is_inside(step(j, axis, 1)) != is_inside(i); };
    for (const unsigned along : {(axis + 1) % 3, (axis + 2) % 3})
    {
      int width = 1;
      for (const int direction : {-1, 1})
        for (int n = 1; n <= wide; ++n, ++width)
        {
          const Index j = step(i, along, direction * n);
          if (has_face(j))
            continue;
          if (has_face(step(j, axis, -1)) || has_face(step(j, axis, 1)))
            return false;
          break;
        }
      if (width < narrowest)
        return false;
    }
    return true;
  }

  /// Whether the voxel's centre and all its faces have gone over to the other side.
  bool is_lost(const Index &i, const Voxels &field) const
  {
    if ((field[i] < 0) == is_inside(i))
      return false;
    for (unsigned axis = 0; axis < 3; ++axis)
      for (const int direction : {-1, 1})
        if ((field[i] + field[step(i, axis, direction)] < 0) == is_inside(i))
          return false;
    return true;
  }

  /// Blends back to the plain distance on planes, where it is exact, and round lost voxels.
  void restore_details(Voxels &field) const
  {
    Voxels marks(distance.size);
    for_each_face(
        [&](const Index &a, const Index &b, const unsigned axis)
        {
          if (is_flat(a, axis))
            marks[a] = marks[b] = 1;
        });
    distance.for_each(
        [&](const Index &i)
        {
          if (is_lost(i, field))
            marks[i] = 1;
        });

    constexpr float gain = 4; // Gives the full weight also to the voxels beside a plane of marks.
    Voxels nearness = marks;
    blur(blending_width, weight_extension, nearness);
    for (std::size_t i = 0; i < field.data.size(); ++i)
    {
      const float weight = std::max(marks.data[i], std::min(1.f, gain * nearness.data[i]));
      field.data[i] = weight * distance.data[i] + (1 - weight) * field.data[i];
    }
  }

  const Voxels &distance;
  bool periodic;
  Extension weight_extension;
};
} // namespace

void smooth_segmentation(const bool periodic, Voxels &voxels)
{
  // A distance stays linear across a cell, where blurred voxels would level off.
  to_signed_distance(periodic, voxels);
  voxels = Smoother(voxels, periodic).run();
}
} // namespace kerf::geometry
