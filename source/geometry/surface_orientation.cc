#include <kerf/geometry/box_tree.h>
#include <kerf/geometry/surface.h>
#include <kerf/geometry/words.h>

namespace kerf::geometry
{
namespace
{
/// Finds the connected shells, and which of their facets face the wrong way.
class Shells
{
public:
  Shells(const Stl &stl, const Surface &surface)
      : stl(stl), surface(surface), shell_of(surface.n_facets(), none), turned(surface.n_facets())
  {
    for (unsigned f = 0; f < surface.n_facets(); ++f)
      if (shell_of[f] == none)
        add_shell(f);
    if (shells.size() > 1)
      find_cavities();
  }

  bool faces_inwards(const unsigned f) const { return turned[f] != shells[shell_of[f]].inverted; }

private:
  struct Shell
  {
    unsigned largest_facet;
    bool inverted; ///< Even after its facets are made to agree with its first.
  };
  static constexpr unsigned none = ~0u;

  void add_shell(const unsigned first)
  {
    const Coordinates apex = surface.point(3 * first);
    double volume = 0, area = 0, largest_area = 0;
    unsigned largest_facet = first;
    shell_of[first] = shells.size();
    for (std::vector<unsigned> pending{first}; !pending.empty();)
    {
      const unsigned f = pending.back();
      pending.pop_back();
      const Coordinates normal = 0.5 * area_vector(surface.triangle(f));
      volume += (turned[f] ? -1 : 1) * dot(normal, surface.point(3 * f) - apex) / 3;
      area += norm(normal);
      if (norm(normal) > largest_area)
      {
        largest_area = norm(normal);
        largest_facet = f;
      }

      for (unsigned edge = 3 * f; edge < 3 * f + 3; ++edge)
      {
        // Facets that agree run along their common edge in opposite directions.
        const unsigned twin = surface.twin[edge], neighbour = twin / 3;
        const bool turn = turned[f] != (surface.vertex_at[edge] == surface.vertex_at[twin]);
        if (shell_of[neighbour] == none)
        {
          shell_of[neighbour] = shells.size();
          turned[neighbour] = turn;
          pending.push_back(neighbour);
        }
        else if (turned[neighbour] != turn)
          refuse(edge, "the surface is one-sided, so it has no inside", "Export it as a solid.");
      }
    }
    constexpr double least_volume = 1e-9; // Relative to area^1.5. Less is a sheet with two faces.
    if (std::abs(volume) <= least_volume * area * std::sqrt(area))
      refuse(3 * first, "a shell encloses no volume", "Delete it, or give it a thickness.");
    shells.push_back({largest_facet, volume < 0});
  }

  void find_cavities()
  {
    std::vector<Box> boxes(surface.n_facets());
    for (unsigned f = 0; f < boxes.size(); ++f)
      boxes[f] = enclose(surface.triangle(f));
    const BoxTree tree(boxes);
    for (unsigned edge = 0; edge < surface.twin.size(); ++edge)
      if (edge < surface.twin[edge])
        check_clear_of_other_shells(edge, tree);

    for (unsigned s = 0; s < shells.size(); ++s)
    {
      // Irrational weights keep the ray off the edges of shells that are aligned with this one.
      const Triangle t = surface.triangle(shells[s].largest_facet);
      const Coordinates start =
          t[0] + std::sqrt(0.1) * (t[1] - t[0]) + std::exp(-1.) * (t[2] - t[0]);
      const Coordinates end{tree.extent().upper[0] + sides(tree.extent())[0], start[1], start[2]};
      double reach = 0;
      tree.search({start, end}, reach,
                  [&](const unsigned f)
                  {
                    if (shell_of[f] != s && pierces(start, end, surface.triangle(f)))
                      shells[s].inverted = !shells[s].inverted;
                  });
    }
  }

  /// The nearest facet would tell the wrong side where shells cross. They may share a vertex.
  void check_clear_of_other_shells(const unsigned edge, const BoxTree &tree) const
  {
    const Coordinates &a = surface.point(edge), &b = surface.point(Surface::next(edge));
    const auto is_pierced = [&](const unsigned f)
    {
      if (shell_of[f] == shell_of[edge / 3])
        return false;
      const Triangle t = surface.triangle(f);
      return std::count(t.begin(), t.end(), a) + std::count(t.begin(), t.end(), b) == 0 &&
             pierces(a, b, t);
    };
    if (tree.any_of(merge({a, a}, b), is_pierced))
      refuse(edge, "two shells cross or touch", "Unite the bodies, or give each its own Material.");
  }

  [[noreturn]] void refuse(const unsigned corner, const std::string &defect,
                           const std::string &remedy) const
  {
    throw InputError(stl.origin(surface.source[corner / 3]),
                     defect + ", near " + describe(surface.point(corner)) + ". " + remedy);
  }

  const Stl &stl;
  const Surface &surface;
  std::vector<Shell> shells;
  std::vector<unsigned> shell_of;
  std::vector<bool> turned; ///< Against the first facet of its shell.
};
} // namespace

unsigned orient_outwards(const Stl &stl, Surface &surface)
{
  const Shells shells(stl, surface);
  unsigned n_turned = 0;
  for (unsigned f = 0; f < surface.n_facets(); ++f)
    if (shells.faces_inwards(f))
    {
      // Exchanging the last two corners exchanges the first and last edges.
      const unsigned first_twin = surface.twin[3 * f], last_twin = surface.twin[3 * f + 2];
      std::swap(surface.vertex_at[3 * f + 1], surface.vertex_at[3 * f + 2]);
      surface.join(3 * f, last_twin);
      surface.join(3 * f + 2, first_twin);
      ++n_turned;
    }
  return n_turned;
}
} // namespace kerf::geometry
