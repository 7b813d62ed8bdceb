#pragma once

#include <kerf/geometry/vector.h>
#include <kerf/results/record.h>

#include <functional>

namespace kerf
{
struct Problem;

/// The report's pictures of a body as pixels, whose number does not depend on the mesh. Each rank
/// paints its own cells, and what is nearest to the eye stays.
class Scene
{
public:
  /// What a pixel shows.
  struct Dot
  {
    unsigned material = 0;
    double value = 0;  ///< The von Mises stress or the size of the flux, kept to 0.4%.
    unsigned mark = 0; ///< 1 more than an index into `marks`, or 0.
    unsigned shade = 0;
  };
  static constexpr unsigned n_shades = 7; ///< 0 is the brightest.

  /// A support or a load.
  struct Mark
  {
    std::string name;
    bool is_support;
  };

  /// A parallel projection.
  class View
  {
  public:
    View(std::string title, const Box &box, const Coordinates &right, const Coordinates &up,
         unsigned size);

    /// In pixels from the upper left corner, and toward the eye.
    Coordinates project(const Coordinates &point) const;

    /// Paints @p face, a box that is flat along @p axis, with what @p dot_at gives for its points.
    template <typename DotAt>
    void paint_face(const Box &face, unsigned axis, const DotAt &dot_at);

    /// @p dot_at takes the weights of the three corners.
    void paint_triangle(const std::array<Coordinates, 3> &corners, const Coordinates &normal,
                        const std::function<Dot(const Coordinates &)> &dot_at);

    /// A thick point above all else, for the outline in 2D.
    void paint_spot(const Coordinates &point, const Dot &dot);

    std::optional<Dot> at(unsigned column, unsigned row) const;
    bool is_section() const { return normal_axis < 3; }

    std::string title;
    Coordinates right, up, toward_eye;
    unsigned width = 0, height = 0;
    double pixel = 0;         ///< Its side.
    unsigned normal_axis = 3; ///< Of a section.
    double position = 0;      ///< Likewise.

  private:
    friend Scene;
    struct Window
    {
      int left, right, top, bottom; ///< The pixels whose centres are in it; all four count.
    };

    Window window_round(const Coordinates *corners, unsigned n) const;
    unsigned shade_of(const Coordinates &normal) const;
    void put(int column, int row, double depth, const Dot &dot);

    Coordinates origin{}; ///< Where project() gives 0.
    double deepest = 0;
    std::vector<std::uint64_t> pixels;
  };

  /// One view in 2D. In 3D, the surface from two opposite corners and three sections @p through a
  /// point.
  Scene(unsigned dim, const Box &box, const Coordinates &through);

  /// Brings all ranks' pixels to the first. Collective.
  void merge();

  std::vector<View> views;
  std::vector<Mark> marks;
  bool has_values = false;
};

/// The material record with the highest stress in @p measured, or null.
const MaterialRecord *most_stressed(const Record &measured);

/// The pictures of Record::scene, with their legends; empty if there is none. The rest of @p record
/// gives the peak and the directions of the loads, if it has them.
std::string scene_html(const Problem &problem, const Record &record);

template <typename DotAt>
void Scene::View::paint_face(const Box &face, const unsigned axis, const DotAt &dot_at)
{
  using namespace geometry;
  const unsigned a = (axis + 1) % 3, b = (axis + 2) % 3;
  const std::array<Coordinates, 4> corners{project(face.lower), project(corner(face, 1U << a)),
                                           project(corner(face, 1U << b)), project(face.upper)};
  const Window window = window_round(corners.data(), corners.size());
  Coordinates normal{};
  normal[axis] = 1;
  const double margin = 1e-9 * pixel; // Or rounding would leave gaps between faces.
  for (int row = window.top; row <= window.bottom; ++row)
    for (int column = window.left; column <= window.right; ++column)
    {
      Coordinates point = origin + (column + 0.5) * pixel * right - (row + 0.5) * pixel * up;
      const double depth = (face.lower[axis] - point[axis]) / toward_eye[axis];
      point = point + depth * toward_eye;
      if (point[a] >= face.lower[a] - margin && point[a] <= face.upper[a] + margin &&
          point[b] >= face.lower[b] - margin && point[b] <= face.upper[b] + margin)
        if (std::optional<Dot> dot = dot_at(point))
        {
          dot->shade = is_section() ? 0 : shade_of(normal);
          put(column, row, depth, *dot);
        }
    }
}
} // namespace kerf
