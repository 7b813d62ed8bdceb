#include "subdivision.h"

#include <kerf/geometry/vector.h>

#include "stand_ins.h"

namespace kerf::cut
{
using namespace geometry;

namespace
{
/// What stands in the way of integrating a leaf as it is.
enum class Obstacle
{
  none,
  steepness, ///< Or the components of a side are not known: the same polynomials serve the halves.
  junction,  ///< Two sheets cross.
  closeness, ///< Two sheets may meet, or one may meet itself.
  misfit
};

class Subdivider
{
public:
  Subdivider(const Regions &regions, const Box &real, const unsigned degree, const double tolerance,
             const Route &route)
      : regions(regions), real(real), dim(regions.problem.dimension), degree(degree),
        tolerance(tolerance), route(route)
  {
  }

  Subdivision run()
  {
    std::vector<Task> tasks{{look_into(Partition::whole(dim, 0).leaves[0].box)}};
    if (const StandIns &root = tasks[0].found; root.is_fair && root.leaf.sheets.size() == 1)
      result.only_sheet = root.leaf;
    for (unsigned depth = 0; !tasks.empty(); ++depth)
    {
      std::vector<Task> open;
      std::size_t n_new_looks = 0;
      for (std::size_t i = 0; i < tasks.size(); ++i)
      {
        Task task = std::move(tasks[i]);
        task.obstacle = examine(task.found);
        if ((task.obstacle == Obstacle::junction || task.obstacle == Obstacle::closeness) &&
            split_at_plane(task, tasks))
          continue;
        // Where the cell has steps between its leaves anyway, a plane ends the bisection sooner.
        if (task.obstacle == Obstacle::steepness && !result.only_sheet &&
            task.found.leaf.sheets.size() == 1 && depth > 0 &&
            (task.found.is_nearly_flat() || result.partition.leaves.size() + tasks.size() >
                                                (dim == 2 ? many_leaves_in_2d : many_leaves_in_3d)))
        {
          task.found.flatten();
          task.obstacle = examine(task.found);
        }
        if (!may_bisect(task, depth))
          finish(std::move(task));
        else
        {
          n_new_looks += task.obstacle == Obstacle::steepness ? 0 : 1U << task.found.axes.count();
          open.push_back(std::move(task));
        }
      }
      tasks.clear();
      for (Task &task : open)
        if (task.obstacle != Obstacle::steepness && n_new_looks > max_looks_per_depth)
          finish(std::move(task));
        else
          bisect(task, tasks);
    }
    return std::move(result);
  }

private:
  /// Enough to follow a few points down. A line would double its boxes at each depth.
  static constexpr std::size_t max_looks_per_depth = 64;
  /// The geometry is then finer than the mesh.
  static constexpr std::size_t many_leaves_in_3d = 60, many_leaves_in_2d = 480;
  /// Planes cross exactly, so a junction needs leaves only until its sheets are nearly flat.
  static constexpr unsigned junction_depth_in_3d = 2, junction_depth_in_2d = 6;
  /// In position tolerances. In a smaller box the samples of a sheet would be mostly noise.
  static constexpr double least_side = 1e3;
  /// Of a box that is halved along one axis, as across a film: 6e-8 of the cell.
  static constexpr unsigned max_depth = 24;
  /// Of a box that is halved along all axes; with a point contact in it, 1e-4 of the cell is flat.
  static constexpr unsigned max_depth_of_points = 13;
  /// What is still steep after so many is near a saddle or a speck, and would stay so.
  static constexpr unsigned max_halvings_for_steepness = 3;

  struct Task
  {
    StandIns found;
    unsigned n_halvings = 0; ///< For steepness.
    Obstacle obstacle = Obstacle::none;
  };

  Box real_part(const Box &box) const
  {
    Box part;
    for (unsigned d = 0; d < dim; ++d)
    {
      part.lower[d] = (1 - box.lower[d]) * real.lower[d] + box.lower[d] * real.upper[d];
      part.upper[d] = (1 - box.upper[d]) * real.lower[d] + box.upper[d] * real.upper[d];
    }
    return part;
  }

  StandIns look_into(const Box &box, const bool is_coarse = false) const
  {
    return {regions, box, real_part(box), degree, tolerance, is_coarse};
  }

  /// Sets the leaf's axis if its sheets are graphs that do not meet.
  Obstacle examine(StandIns &found) const
  {
    Leaf &leaf = found.leaf;
    const std::vector<Bernstein> &sheets = leaf.sheets;
    leaf.axis = none;
    if (found.is_crowded)
      return Obstacle::misfit;
    const Obstacle least = found.is_fair ? Obstacle::none : Obstacle::misfit;
    if (sheets.empty())
      return least;

    unsigned best_axis = none;
    std::pair<double, double> best{0, 0};
    for (unsigned d = 0; d < dim; ++d)
    {
      std::pair<double, double> worst{1, 1}; // Between planes, the steeper decides.
      for (const Bernstein &sheet : sheets)
        worst = {std::min(worst.first, sheet.monotony(d)),
                 std::min(worst.second, std::abs(unit(sheet.mean_slope())[d]))};
      if (worst.first * std::sqrt(worst.second) > best.first * std::sqrt(best.second))
      {
        best = worst;
        best_axis = d;
      }
    }
    Obstacle obstacle = Obstacle::none;
    for (unsigned i = 0; i < sheets.size(); ++i)
      for (unsigned j = 0; j < i; ++j)
        obstacle = std::max(obstacle, relation(sheets[i], sheets[j]));
    if (obstacle == Obstacle::none && best_axis == none)
      obstacle = Obstacle::closeness;
    if (obstacle != Obstacle::none)
      return std::max(least, obstacle);
    const bool is_known = leaf.stand_on(dim, best_axis);
    return std::max(least, is_known && best.first >= route.monotony ? Obstacle::none
                                                                    : Obstacle::steepness);
  }

  /// Two sheets have no common zero if a combination of them has none. The flattest one is tried.
  static Obstacle relation(const Bernstein &a, const Bernstein &b)
  {
    const Coordinates slope_a = a.mean_slope();
    const Coordinates slope_b = b.mean_slope();
    if (norm(slope_a) == 0 || norm(slope_b) == 0)
      return Obstacle::closeness;
    const double factor = std::copysign(norm(slope_a) / norm(slope_b), dot(slope_a, slope_b));
    const Bernstein difference = a.plus(-factor, b);
    if (const Bounds range = difference.bounds(); range.lower > 0 || range.upper < 0)
      return Obstacle::none;
    // Sheets that are nearly parallel have a gap or a neck between them, which is worth following.
    constexpr double parallel = 0.94; // The cosine of 20 degrees.
    return std::abs(dot(unit(slope_a), unit(slope_b))) > parallel ? Obstacle::closeness
                                                                  : Obstacle::junction;
  }

  static bool is_flat(const Leaf &leaf)
  {
    return std::all_of(leaf.sheets.begin(), leaf.sheets.end(),
                       [](auto &s) { return s.is_affine(); });
  }

  bool may_bisect(const Task &task, const unsigned depth) const
  {
    const StandIns &found = task.found;
    if (task.obstacle == Obstacle::none || found.axes.none() ||
        (task.obstacle != Obstacle::misfit && is_flat(found.leaf)))
      return false;
    for (unsigned d = 0; d < dim; ++d)
      if (found.axes[d] && sides(real_part(found.leaf.box))[d] < least_side * tolerance)
        return false;
    if (task.obstacle == Obstacle::steepness)
      return task.n_halvings < max_halvings_for_steepness && !route.is_flat;
    if (task.obstacle == Obstacle::junction)
      return depth < (dim == 2 ? junction_depth_in_2d : junction_depth_in_3d);
    return depth < (found.axes.count() == 1 ? max_depth : max_depth_of_points);
  }

  /// A plane along the axes becomes the side of two leaves, and so meets the other sheets exactly.
  static bool split_at_plane(const Task &task, std::vector<Task> &tasks)
  {
    for (const Bernstein &sheet : task.found.leaf.sheets)
      for (unsigned d = 0; d < 3; ++d)
        if (sheet.degree(d) == 1 && !sheet.varies_along((d + 1) % 3) &&
            !sheet.varies_along((d + 2) % 3))
        {
          Box below{{}, {1, 1, 1}};
          Box above = below;
          below.upper[d] = above.lower[d] = sheet.along(d, {}).root();
          for (const Box &part : {below, above})
            tasks.push_back({task.found.on(part), task.n_halvings});
          return true;
        }
    return false;
  }

  /// Only along axes where something varies, so that thin layers cost little.
  void bisect(const Task &task, std::vector<Task> &children)
  {
    const StandIns &found = task.found;
    const bool is_steep = task.obstacle == Obstacle::steepness;
    const bool inherits = task.obstacle != Obstacle::misfit && (is_steep || found.is_exact);
    if (!inherits)
      result.only_sheet.reset();
    const Coordinates size = sides(found.leaf.box);
    if (const double half = *std::max_element(size.begin(), size.end()) / 2;
        task.obstacle == Obstacle::closeness && half < result.partition.narrowest &&
        !found.is_one_blunt_sheet())
    {
      result.partition.narrowest = half;
      result.partition.narrowest_point = centre(found.leaf.box);
    }
    for (unsigned child = 0; child < 1U << dim; ++child)
      if ((child & ~found.axes.to_ulong()) == 0)
      {
        Box part{{}, {1, 1, 1}};
        for (unsigned d = 0; d < dim; ++d)
          if (found.axes[d])
            ((child >> d & 1U) != 0 ? part.lower : part.upper)[d] = 0.5;
        children.push_back({inherits ? found.on(part) : look_into(found.part_in_cell(part)),
                            task.n_halvings + (is_steep ? 1 : 0)});
      }
  }

  void finish(Task task)
  {
    StandIns &found = task.found;
    if (found.is_crowded)
    {
      found = look_into(found.leaf.box, true);
      examine(found);
    }
    Leaf &leaf = found.leaf;
    if (found.hidden)
    {
      const Coordinates size = sides(leaf.box);
      result.partition.hidden_share += size[0] * size[1] * (dim == 3 ? size[2] : 1);
      result.partition.hidden_point = leaf.to_cell(*found.hidden);
    }
    // Gauss's rule would not close a graph that is nearly vertical.
    const auto is_too_steep = [&](const Bernstein &sheet)
    { return sheet.monotony(leaf.axis) < route.monotony / 3; };
    if (!is_flat(leaf) && (route.is_flat || leaf.axis == none ||
                           std::any_of(leaf.sheets.begin(), leaf.sheets.end(), is_too_steep)))
    {
      found.flatten();
      examine(found);
      result.only_sheet.reset();
    }
    result.is_exact_and_flat = result.is_exact_and_flat && found.is_exact && is_flat(leaf);
    result.partition.leaves.push_back(std::move(leaf));
  }

  const Regions &regions;
  const Box &real;
  unsigned dim;
  unsigned degree;
  double tolerance;
  Route route;
  Subdivision result;
};
} // namespace

Subdivision subdivide(const Regions &regions, const Box &real, const unsigned degree,
                      const double tolerance, const Route &route)
{
  return Subdivider(regions, real, degree, tolerance, route).run();
}
} // namespace kerf::cut
