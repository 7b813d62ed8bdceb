#include <kerf/system/mixed.h>
#include <kerf/system/restraints.h>

#include "structure.h"

namespace kerf
{
namespace
{
template <int dim>
class Restraints
{
public:
  explicit Restraints(const Bodies<dim> &bodies)
      : bodies(bodies), discretization(bodies.discretization), n(bodies.n_motions()),
        n_components(discretization.problem().n_components()), tolerances(bodies.size())
  {
    parallel::together(
        [&]
        {
          discretization.for_each_cell(
              [&](const Cell<dim> &cell, const Element<dim> &element)
              {
                discretization.for_each_boundary(
                    cell, element, [&](const Boundary<dim> &boundary) { add_support(boundary); });
                for_each_interface(element, [&](const auto &interface) { add_slide(interface); });
              });
        });
    if (bodies.size() > 1 || discretization.problem().is_periodic())
      add_shared_nodes();
    if (discretization.problem().homogenization && is_discontinuous<dim>(discretization.fields[0]))
      add_periodic_faces();
    parallel::sum(tolerances);
  }

  std::vector<Freedom> eliminate() const
  {
    Rows rows = gathered();
    std::vector<Freedom> freedoms(bodies.size());
    for (unsigned b = 0; b < bodies.size(); ++b)
    {
      Matrix modes = entry(rows, b, b);
      rows[b].erase(b);
      const std::vector<double> stiffness = diagonalize(modes);
      const unsigned n_free =
          std::upper_bound(stiffness.begin(), stiffness.end(), tolerances[b]) - stiffness.begin();
      freedoms[b].free = Matrix(n_free, n);
      std::copy_n(modes.row(0), n_free * n, freedoms[b].free.row(0));

      std::vector<double> compliance(n);
      for (unsigned i = n_free; i < n; ++i)
        compliance[i] = 1 / stiffness[i];
      const Matrix inverse = gram_matrix(modes, compliance);
      for (const auto &[j, coupling] : rows[b])
      {
        const Matrix &follows = freedoms[b].follows[j] = -1 * (inverse * coupling);
        for (const auto &[i, other] : rows[b])
          if (i <= j)
            entry(rows, i, j).add(1, transposed_product(other, follows));
      }
    }
    return freedoms;
  }

private:
  /// The form's blocks on and above the diagonal.
  using Rows = std::vector<std::map<unsigned, Matrix>>;
  using Block = std::array<Motion, 6>;

  /// What counts as no restraint, for each point: rounding and, at a sliding interface, the error
  /// of its normals, which would otherwise keep a ball from turning.
  static constexpr double rounding = 1e-13;
  static constexpr double roughness = 1e-6;

  Matrix &entry(Rows &rows, const unsigned i, const unsigned j) const
  {
    return rows[i].try_emplace(j, n, n).first->second;
  }

  Rows gathered() const
  {
    struct Entry
    {
      unsigned row;
      unsigned column;
      Block block;
    };
    std::vector<Entry> entries;
    entries.reserve(blocks.size());
    for (const auto &[place, block] : blocks)
      entries.push_back({place.first, place.second, block});
    Rows rows(bodies.size());
    for (const Entry &each : parallel::gather(entries))
    {
      Matrix &sum = entry(rows, each.row, each.column);
      for (unsigned i = 0; i < n; ++i)
        for (unsigned j = 0; j < n; ++j)
          sum(i, j) += each.block[i][j];
    }
    return rows;
  }

  void add_product(const unsigned a, const Motion &x, const unsigned b, const Motion &y,
                   const double sign)
  {
    Block &block = blocks[{a, b}];
    for (unsigned i = 0; i < n; ++i)
      for (unsigned j = 0; j < n; ++j)
        block[i][j] += sign * x[i] * y[j];
  }

  void hold(const unsigned body, const Motion &shift)
  {
    add_product(body, shift, body, shift, 1);
    tolerances[body] += rounding;
  }

  /// Body @p a must move by @p x as body @p b does by @p y.
  void tie(const unsigned a, Motion x, const unsigned b, const Motion &y)
  {
    if (a > b)
      return tie(b, y, a, x);
    if (a == b)
    {
      std::transform(x.begin(), x.end(), y.begin(), x.begin(), std::minus<>());
      return hold(a, x);
    }
    hold(a, x);
    hold(b, y);
    add_product(a, x, b, y, -1);
  }

  void add_support(const Boundary<dim> &boundary)
  {
    const unsigned body = bodies.of(boundary.part);
    for (unsigned c = 0; c < n_components; ++c)
      if (boundary.is_fixed(c))
        for (const Point<dim> &point : boundary.rule.points)
          hold(body, bodies[body].along(boundary.part.cell.to_real(point), c));
    for (const auto &[h, ambient] : boundary.convection(boundary.rule))
      if (h > 0)
        hold(body, {1});
  }

  void add_slide(const Interface<dim> &interface)
  {
    const unsigned a = bodies.of(interface.inside);
    const unsigned b = bodies.of(interface.outside);
    if (a == b || n_components == 1)
      return;
    const auto springs = interface.stiffness(interface.rule);
    for (unsigned q = 0; q < springs.size(); ++q)
    {
      const Point<dim> point = interface.inside.cell.to_real(interface.rule.points[q]);
      const Tensor<1, dim> &normal = interface.rule.normals[q];
      const auto tie_along = [&](const Tensor<1, dim> &direction)
      {
        tie(a, bodies[a].along(point, direction), b, bodies[b].along(point, direction));
        const double arm = std::min(bodies[a].radius, bodies[b].radius);
        for (const unsigned body : {a, b})
          tolerances[body] += roughness * std::pow(arm / bodies[body].radius, 2);
      };
      if (springs[q][0] > 0)
        tie_along(normal);
      for (unsigned d = 0; d < dim && springs[q][1] > 0; ++d)
        tie_along(Point<dim>::unit_vector(d) - normal[d] * normal);
    }
  }

  /// Hinges between bodies, and the nodes on periodic sides.
  void add_shared_nodes()
  {
    const auto places = bodies.places();
    constexpr double same_place = 1e-6; // Of the radius: far above rounding, and below any period.
    bodies.for_each_node(
        [&](const unsigned node, const auto &here)
        {
          const auto &there = places[node];
          if (here.body == there.body &&
              here.point.distance(there.point) < same_place * bodies[here.body].radius)
            return;
          for (unsigned c = 0; c < n_components; ++c)
            tie(here.body, bodies.shift(here, c), there.body, bodies.shift(there, c));
        });
  }

  /// A discontinuous solution has no nodes on periodic sides, and is tied across them by its faces.
  void add_periodic_faces()
  {
    const Mesh<dim> &mesh = discretization.cuts.mesh;
    const auto add = [&](const InnerFace &face, const Element<dim> &element)
    {
      const Cell<dim> &cell = element.parts[0].cell;
      const Tensor<1, dim> period =
          mesh.shift(cell, face.face, element.parts[1].cell, face.neighbor.face);
      const unsigned a = bodies.of(element.parts[0]);
      const unsigned b = bodies.of(element.parts[1]);
      for (unsigned v = 0; v < cell.n_vertices() && period.norm_square() > 0; ++v)
        for (unsigned c = 0; c < n_components && cell.face_has_vertex(face.face, v); ++c)
          tie(a, bodies[a].along(cell.vertices[v], c), b,
              bodies[b].along(cell.vertices[v] + period, c));
    };
    for (const InnerFace &face : discretization.faces)
      for_each_pair(discretization, face, [&](const Element<dim> &pair) { add(face, pair); });
  }

  const Bodies<dim> &bodies;
  const Discretization<dim> &discretization;
  unsigned n;
  unsigned n_components;
  std::vector<double> tolerances;
  std::map<std::pair<unsigned, unsigned>, Block> blocks;
};
} // namespace

template <int dim>
std::vector<Freedom> find_freedoms(const Bodies<dim> &bodies)
{
  return Restraints<dim>(bodies).eliminate();
}

Matrix as_column(const Motion &motion, const unsigned n)
{
  Matrix column(n, 1);
  std::copy_n(motion.begin(), n, column.row(0));
  return column;
}

template std::vector<Freedom> find_freedoms(const Bodies<2> &);
template std::vector<Freedom> find_freedoms(const Bodies<3> &);
} // namespace kerf
