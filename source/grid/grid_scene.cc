#include "grid_scene.h"

#include <kerf/results/solution.h>

#include "grid_measures.h"

namespace kerf::grid
{
namespace
{
class GridPainter
{
public:
  GridPainter(const Medium &medium, const Solution *solution, Scene &scene)
      : medium(medium), grid(medium.grid), scene(scene)
  {
    if (solution != nullptr)
      rows.emplace(medium, *solution);
    const std::map<std::string, Condition> &sections = medium.problem.boundaries;
    for (unsigned side = 0; side < 2 * grid.dim && !medium.problem.homogenization; ++side)
    {
      const std::string name = "xyz"[side / 2] + std::string(side % 2 == 0 ? "min" : "max");
      const auto section = sections.find(sections.count(name) > 0 ? name : "all");
      if (section == sections.end())
        continue;
      const Condition &condition = section->second;
      if (condition.value.given() || !condition.load.is_zero() || condition.load_is_exact ||
          condition.total.given())
      {
        scene.marks.push_back({name, condition.value.given()});
        marks[side] = scene.marks.size();
      }
    }
  }

  void add(const Grid::Counts &cell)
  {
    const unsigned material = solid_in(cell);
    if (material == none)
      return;
    const Box box{grid.point(cell[0], cell[1], cell[2]),
                  grid.point(cell[0] + 1, cell[1] + 1, cell[2] + 1)};
    const auto paint =
        [&](Scene::View &view, const unsigned axis, const double position, const unsigned mark)
    {
      Box face = box;
      face.lower[axis] = face.upper[axis] = position;
      std::optional<Scene::Dot> dot;
      view.paint_face(face, axis,
                      [&](const Coordinates &) {
                        return dot ? dot : dot = Scene::Dot{material, value_in(cell), mark};
                      });
    };
    for (Scene::View &view : scene.views)
      if (const unsigned axis = view.normal_axis;
          view.is_section() && box.lower[axis] <= view.position && view.position <= box.upper[axis])
        paint(view, axis, view.position, 0);

    for (unsigned side = 0; side < 2 * grid.dim; ++side)
    {
      const unsigned axis = side / 2, d = grid.direction(axis);
      const int step = side % 2 == 0 ? -1 : 1;
      Grid::Counts next = cell;
      next[d] += step;
      const bool is_outer = next[d] < 0 || next[d] == grid.cells[d];
      const double position = (step < 0 ? box.lower : box.upper)[axis];
      if (grid.dim == 2 && is_outer && marks[side] > 0)
        add_outline(box, axis, position, {material, 0, marks[side]});
      else if (grid.dim == 3 &&
               (is_outer || !grid.owned_cells().contains(next[2]) || solid_in(next) == none))
        for (Scene::View &view : scene.views)
          if (!view.is_section() && step * view.toward_eye[axis] > 0)
            paint(view, axis, position, is_outer ? marks[side] : 0);
    }
  }

private:
  /// The material with the largest share, or `none` if that is void.
  unsigned solid_in(const Grid::Counts &cell) const
  {
    std::pair<double, unsigned> largest{0, 0};
    medium.for_each_share(medium.composition.row(cell[1], cell[2])[cell[0]],
                          [&](const unsigned material, const double fraction) {
                            largest = std::max(largest, {fraction, material});
                          });
    return medium.problem.materials[largest.second].is_void ? none : largest.second;
  }

  double value_in(const Grid::Counts &cell)
  {
    if (!rows)
      return 0;
    if (const std::pair row{cell[1], cell[2]}; std::exchange(current_row, row) != row)
      rows->move_to(cell[1], cell[2]);
    const std::uint32_t entry = medium.composition.row(cell[1], cell[2])[cell[0]];
    return size_of_stress(medium,
                          medium.stress(medium.composition.law_of(entry), rows->strain(cell[0])));
  }

  void add_outline(const Box &box, const unsigned axis, const double position,
                   const Scene::Dot &dot) const
  {
    Scene::View &view = scene.views.front();
    const double length = box.upper[1 - axis] - box.lower[1 - axis];
    const auto n = static_cast<unsigned>(std::ceil(length / view.pixel));
    Coordinates point{};
    point[axis] = position;
    for (unsigned i = 0; i < n; ++i)
    {
      point[1 - axis] = box.lower[1 - axis] + length * (i + 0.5) / n;
      view.paint_spot(point, dot);
    }
  }

  const Medium &medium;
  const Grid &grid;
  Scene &scene;
  std::optional<StrainRows> rows;
  std::pair<int, int> current_row{-1, -1};
  std::array<unsigned, 6> marks{}; ///< For each side, its Dot::mark.
};
} // namespace

std::shared_ptr<const Scene> draw_scene(const Medium &medium, const Solution *solution,
                                        const Record &measured)
{
  const Grid &grid = medium.grid;
  Coordinates through = geometry::centre(grid.box);
  if (const MaterialRecord *peak = most_stressed(measured))
    std::copy_n(peak->max_von_mises_at.begin(), grid.dim, through.begin());
  const auto scene = std::make_shared<Scene>(grid.dim, grid.box, through);
  scene->has_values = solution != nullptr;
  GridPainter painter(medium, solution, *scene);
  for (int k = grid.owned_cells().first; k < grid.owned_cells().end; ++k)
    for (int j = 0; j < grid.cells[1]; ++j)
      for (int i = 0; i < grid.cells[0]; ++i)
        painter.add({i, j, k});
  scene->merge();
  return scene;
}
} // namespace kerf::grid
