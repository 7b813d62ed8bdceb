#include <kerf/base/polynomials.h>
#include <kerf/cut/cutter.h>

#include "fitting.h"
#include "layout.h"
#include "subdivision.h"

namespace kerf
{
namespace cut
{
namespace
{
/// Finds the pieces of a cell and integrates them precisely, by ever sturdier routes until they are
/// closed. It then takes rules with fewer points, and fits them to the precise ones.
template <int dim>
class BoxCutter : public Cutter<dim>
{
public:
  BoxCutter(const Mesh<dim> &mesh, const Regions &regions, const CutSettings &settings)
      : mesh(mesh), regions(regions), settings(settings),
        tolerance(position_tolerance(mesh.bounding_box())), generator(settings.n_cut_points)
  {
  }

  CutCell<dim> cut(const Cell<dim> &cell) override
  {
    FaceSet faces;
    for (unsigned face = 0; face < 2 * dim; ++face)
      faces[face] = settings.all_faces || mesh.boundary(cell.index, face) != none;
    for (const Route &route : routes)
    {
      Subdivision found =
          subdivide(regions, cell.bounding_box(), settings.geometry_degree, tolerance, route);
      const Layout<dim> layout(regions, cell, found.partition, route.monotony, tolerance);
      CutCell<dim> result = layout.skeleton();
      if (result.is_cut())
      {
        const bool is_final = found.is_exact_and_flat;
        result = layout.integrate(
            is_final ? Orders::on_planes(settings) : Orders::precise(settings), FaceSet().set());
        if (!(closure_defect(cell, result, degree_of(settings), tolerance) <=
              most_closure_defect) &&
            !route.is_flat)
          continue;
        for (Piece<dim> &piece : result.pieces)
          for (unsigned face = 0; face < 2 * dim; ++face)
            if (!faces[face])
              piece.faces[face] = {};
        if (!is_final)
          economize(cell, layout, found, faces, result);
      }
      result.partition = std::make_shared<Partition>(std::move(found.partition));
      return result;
    }
    throw std::logic_error("The last route of the cutter is always taken.");
  }

private:
  /// Gentler graphs take more leaves, and Gauss's rule closes them better.
  static constexpr std::array<Route, 4> routes{
      {{least_monotony, false}, {0.6, false}, {0.8, false}, {least_monotony, true}}};
  /// Such a defect disturbs a uniform stress by up to some hundred times as much.
  static constexpr double most_closure_defect = 5e-8;

  static std::vector<Rule<dim> *> rules_of(CutCell<dim> &cut)
  {
    std::vector<Rule<dim> *> rules;
    for (Patch<dim> &patch : cut.patches)
      rules.push_back(&patch.rule);
    for (Piece<dim> &piece : cut.pieces)
    {
      rules.push_back(&piece.rule);
      for (Rule<dim> &face : piece.faces)
        rules.push_back(&face);
    }
    return rules;
  }

  /// deal.II's rules, for two pieces that one polynomial divides.
  CutCell<dim> by_generator(const Cell<dim> &cell, const Leaf &whole, const FaceSet faces,
                            CutCell<dim> cut)
  {
    const std::vector<double> &nodes = polynomials::nodes(settings.geometry_degree);
    const Bounds range = whole.sheets[0].bounds();
    const auto [inside, outside] = cut.sides[0];
    const double scale = (whole.labels[1] == cut.pieces[inside].label ? 1 : -1) /
                         std::max(-range.lower, range.upper);
    std::vector<double> values(power(nodes.size(), dim));
    for (unsigned i = 0; i < values.size(); ++i)
    {
      Coordinates node{};
      for (unsigned d = 0; d < dim; ++d)
        node[d] = nodes[grid_position<dim>(i, nodes.size())[d]];
      values[i] = scale * whole.sheets[0].value(node);
    }
    constexpr double rounding = 1e-14; // Of values that are scaled to 1.
    CutCell<dim> sides; // By the pieces' numbers, as both may be grains of one material.
    sides.patch(inside, outside);
    generator.add(cell, UnitBox<dim>::whole(), faces,
                  Interpolant<dim>(settings.geometry_degree, std::move(values), rounding), inside,
                  outside, sides);
    return sides;
  }

  /// Replaces the precise rules of @p cut by the first smaller ones that can be fitted to them.
  void economize(const Cell<dim> &cell, const Layout<dim> &layout, const Subdivision &found,
                 const FaceSet faces, CutCell<dim> &cut)
  {
    const std::vector<Rule<dim> *> rules = rules_of(cut);
    std::vector<std::optional<Moments<dim>>> wanted(rules.size());
    const double precision = Moments<dim>::usual_precision / sensitivity(cell, cut);
    for (unsigned r = 0; r < rules.size(); ++r)
      if (!rules[r]->empty())
        wanted[r].emplace(*rules[r], degree_of(settings),
                          rules[r]->normals.empty() ? 0 : least_area(cut, r),
                          rules[r]->normals.empty() ? Moments<dim>::usual_precision : precision);

    const bool is_ordinary = found.only_sheet && cut.pieces.size() == 2 &&
                             cut.patches.size() == 1 &&
                             settings.geometry_degree <= Interpolant<dim>::max_degree;
    const auto is_done = [&] {
      return std::none_of(wanted.begin(), wanted.end(),
                          [](auto &each) { return each.has_value(); });
    };
    constexpr unsigned most_more = 4; // Beyond that a rule is hardly smaller than an ample one.
    for (unsigned n_more = 0; n_more <= most_more && !is_done(); n_more += 2)
    {
      CutCell<dim> smaller = n_more == 0 && is_ordinary
                                 ? by_generator(cell, *found.only_sheet, faces, layout.skeleton())
                                 : layout.integrate(Orders::working(settings, n_more), faces);
      const std::vector<Rule<dim> *> candidates = rules_of(smaller);
      for (unsigned r = 0; r < rules.size(); ++r)
        if (wanted[r] && wanted[r]->fit(*candidates[r]))
        {
          *rules[r] = std::move(*candidates[r]);
          wanted[r].reset();
        }
    }
    if (is_done())
      return;
    CutCell<dim> ample = layout.integrate(Orders::ample(settings), faces);
    for (unsigned r = 0; r < rules.size(); ++r)
      if (wanted[r])
        *rules[r] = std::move(*rules_of(ample)[r]);
  }

  /// How many times more a defect on a surface disturbs the stress in the cell's thinnest film than
  /// in a bulky piece. The film's stiffness falls with its thickness, and the penalty on its sides
  /// does not, which leaves the root.
  static double sensitivity(const Cell<dim> &cell, const CutCell<dim> &cut)
  {
    constexpr double bulky = 0.01; // Of the cell: usual_precision has room for this thickness.
    constexpr double most = 100;   // A finer fit would be one to rounding.
    double thinnest = bulky;
    for (unsigned p = 0; p < cut.pieces.size(); ++p)
    {
      Tensor<1, dim> resultant;
      double area = 0;
      cut.for_each_patch_of(p,
                            [&](const Patch<dim> &patch, const double sign)
                            {
                              area += patch.rule.measure();
                              for (unsigned q = 0; q < patch.rule.size(); ++q)
                                resultant += sign * patch.rule.weights[q] * patch.rule.normals[q];
                            });
      if (2 * resultant.norm() < area) // It has two sides.
        thinnest = std::min(thinnest, cut.pieces[p].rule.measure() / (area * cell.diameter()));
    }
    return std::min(std::sqrt(bulky / thinnest), most);
  }

  /// A patch that is a small part of the surfaces of both its pieces need not be known so well.
  static double least_area(const CutCell<dim> &cut, const unsigned patch)
  {
    std::array<double, 2> areas{};
    for (unsigned p = 0; p < cut.patches.size() && patch < cut.patches.size(); ++p)
      for (unsigned side = 0; side < 2; ++side)
        if (cut.sides[p][0] == cut.sides[patch][side] || cut.sides[p][1] == cut.sides[patch][side])
          areas[side] += cut.patches[p].rule.measure();
    return std::min(areas[0], areas[1]);
  }

  const Mesh<dim> &mesh;
  const Regions &regions;
  CutSettings settings;
  double tolerance;
  CurvedCut<dim> generator;
};
} // namespace
} // namespace cut

template <int dim>
std::unique_ptr<Cutter<dim>> make_box_cutter(const Mesh<dim> &mesh, const Regions &regions,
                                             const CutSettings &settings)
{
  return std::make_unique<cut::BoxCutter<dim>>(mesh, regions, settings);
}

template std::unique_ptr<Cutter<2>> make_box_cutter(const Mesh<2> &, const Regions &,
                                                    const CutSettings &);
template std::unique_ptr<Cutter<3>> make_box_cutter(const Mesh<3> &, const Regions &,
                                                    const CutSettings &);
} // namespace kerf
