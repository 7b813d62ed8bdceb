#include "bodies.h"

#include "base/disjoint_sets.h"

namespace kerf::grid
{
namespace
{
/// What rounding leaves of a sum over the nodes that should vanish, relative to its terms.
constexpr double rounding_of_sums = 1e-12;

/// The eigenvectors of @p gram, as rows, whose eigenvalues are zero but for rounding.
Matrix null_space(Matrix gram)
{
  const double noise = rounding_of_sums * gram.max_norm();
  const std::vector<double> eigenvalues = diagonalize(gram);
  Matrix rows(std::upper_bound(eigenvalues.begin(), eigenvalues.end(), noise) - eigenvalues.begin(),
              gram.n_columns());
  std::copy_n(gram.row(0), std::size_t{rows.n_rows()} * rows.n_columns(), rows.row(0));
  return rows;
}
} // namespace

SolidBodies::SolidBodies(const Medium &medium, const Supports &supports)
    : medium(medium), grid(medium.grid),
      n_motions(medium.strains.n_components == 1 ? 1 : medium.strains.n_active)
{
  find_bodies();
  find_free_motions(supports);
}

std::size_t SolidBodies::node_number(const int i, const int j, const int k) const
{
  return (std::size_t(k - grid.adjacent_cells().first) * grid.n_nodes(1) + j) * grid.n_nodes(0) + i;
}

void SolidBodies::find_bodies()
{
  const LayerExchange &exchange = medium.layout.exchange;
  const std::size_t layer_size = std::size_t(grid.n_nodes(0)) * grid.n_nodes(1);
  body_of.assign(exchange.held().size() * layer_size, no_body);
  DisjointSets nodes(body_of.size());
  for (int k = grid.adjacent_cells().first; k < grid.adjacent_cells().end; ++k)
    for (int j = 0; j < grid.cells[1]; ++j)
      for (int i = 0; i < grid.cells[0]; ++i)
        if (medium.solid_fraction(medium.composition.row(j, k)[i]) > 0)
          for (int corner = 0; corner < (grid.dim == 3 ? 8 : 4); ++corner)
          {
            const std::size_t node =
                node_number(i + corner % 2, j + corner / 4, k + corner / 2 % 2);
            body_of[node] = 0;
            nodes.join(node_number(i, j, k), node);
          }

  // This rank's pieces are numbered after those of the lower ranks, and joined through the ghosts.
  std::vector<Grid::Counts> firsts;
  for (std::size_t node = 0; node < body_of.size(); ++node)
    if (body_of[node] != no_body && nodes.least(node) == node)
    {
      body_of[node] = firsts.size();
      firsts.push_back({int(node % grid.n_nodes(0)), int(node % layer_size / grid.n_nodes(0)),
                        int(node / layer_size) + exchange.held().first});
    }
    else if (body_of[node] != no_body)
      body_of[node] = body_of[nodes.least(node)];
  const std::uint32_t offset = parallel::offset(firsts.size());
  for (std::uint32_t &body : body_of)
    body += body == no_body ? 0 : offset;
  std::vector<std::uint32_t> owners = body_of;
  exchange.fill(owners.data(), layer_size * sizeof(std::uint32_t));
  std::set<std::array<std::uint32_t, 2>> links;
  for (std::size_t node = 0; node < body_of.size(); ++node)
    if (body_of[node] != no_body && owners[node] != body_of[node])
      links.insert({body_of[node], owners[node]});

  firsts = parallel::gather(firsts);
  DisjointSets pieces(firsts.size());
  for (const auto &[a, b] : parallel::gather(std::vector(links.begin(), links.end())))
    pieces.join(a, b);
  std::vector<std::uint32_t> body_of_piece;
  for (std::uint32_t piece = 0; piece < firsts.size(); ++piece)
  {
    body_of_piece.push_back(pieces.least(piece) == piece ? origins.size()
                                                         : body_of_piece[pieces.least(piece)]);
    if (pieces.least(piece) == piece)
      origins.push_back(firsts[piece]);
  }
  for (std::uint32_t &body : body_of)
    body = body == no_body ? no_body : body_of_piece[body];
}

SolidBodies::Motions SolidBodies::motions_at(const std::uint32_t body, const Grid::Counts &node,
                                             const unsigned component) const
{
  Motions motions{};
  motions[component] = 1;
  for (unsigned axis = 0; axis < grid.dim && n_motions > 1; ++axis)
    if (const unsigned d = grid.direction(axis); axis != component)
      motions[medium.strains.index(component, axis)] = (axis < component ? 1 : -1) *
                                                       (node[d] - origins[body][d]) *
                                                       grid.side(axis) / grid.side(0);
  return motions;
}

template <typename Visitor>
void SolidBodies::for_each_value(const LayerSource &source, const Visitor &visit) const
{
  std::vector<double> layer;
  parallel::together(
      [&]
      {
        for (int k = grid.owned().first; k < grid.owned().end; ++k)
        {
          layer.assign(medium.layout.layer_size, 0);
          source(k, layer.data());
          for (int j = 0; j < grid.n_nodes(1); ++j)
            for (unsigned c = 0; c < medium.strains.n_components; ++c)
              for (int i = 0; i < grid.n_nodes(0); ++i)
                visit(body_of[node_number(i, j, k)], Grid::Counts{i, j, k}, c,
                      layer[j * medium.layout.row_size + std::size_t{c} * grid.row_stride() + i]);
        }
      });
}

void SolidBodies::find_free_motions(const Supports &supports)
{
  // For each body, the products of its motions over the supports, and then over all nodes.
  const std::size_t n = std::size_t{n_motions} * n_motions;
  std::vector<double> grams(2 * n * origins.size());
  const auto mark_free = [&](const int k, double *layer)
  {
    std::fill_n(layer, medium.layout.layer_size, 1);
    for (int j = 0; j < grid.n_nodes(1); ++j)
      clear_supports(supports, medium.layout, j, k, layer + j * medium.layout.row_size);
  };
  for_each_value(
      mark_free,
      [&](const std::uint32_t body, const Grid::Counts &node, const unsigned c,
          const double is_free)
      {
        const Motions motions = body == no_body ? Motions{} : motions_at(body, node, c);
        for (unsigned a = 0; a < n_motions; ++a)
          for (unsigned part = is_free; part < 2 && motions[a] != 0; ++part)
            for (unsigned b = 0; b < n_motions; ++b)
              grams[(2 * std::size_t{body} + part) * n + std::size_t{a} * n_motions + b] +=
                  motions[a] * motions[b];
      });
  parallel::sum(grams);
  for (std::uint32_t body = 0; body < origins.size(); ++body)
  {
    Matrix held(n_motions, n_motions), all(n_motions, n_motions);
    std::copy_n(&grams[2 * n * body], n, held.row(0));
    std::copy_n(&grams[2 * n * body + n], n, all.row(0));
    if (const Matrix free = null_space(held); !free.empty())
      free_motions[body] = {
          transposed_product(free, free),
          transposed_product(free, (free * all * free.transposed()).inverse() * free)};
  }
}

SolidBodies::Loose SolidBodies::loose() const
{
  if (free_motions.empty())
    return {};
  const auto [i, j, k] = origins[free_motions.begin()->first];
  return {free_motions.size(), grid.point(i, j, k)};
}

std::vector<double> SolidBodies::work_of(const LayerSource &source) const
{
  std::vector<double> work((n_motions + 1) * (origins.size() + 1));
  for_each_value(
      source,
      [&](const std::uint32_t body, const Grid::Counts &node, const unsigned c, const double value)
      {
        if (body == no_body || value == 0)
        {
          work.back() += std::abs(value);
          return;
        }
        const Motions motions = motions_at(body, node, c);
        double *sums = &work[std::size_t{n_motions + 1} * body];
        for (unsigned a = 0; a < n_motions; ++a)
        {
          sums[a] += motions[a] * value;
          sums[n_motions] += std::abs(motions[a] * value);
        }
      });
  parallel::sum(work);
  return work;
}

SolidBodies::Loose SolidBodies::unbalanced(const LayerSource &forces, const double tolerance) const
{
  const std::vector<double> work = work_of(forces);
  double total = 0;
  for (std::size_t body = 0; body < origins.size(); ++body)
    total += work[(n_motions + 1) * body + n_motions];
  const double rounding = rounding_of_sums * total;
  Loose found{work.back() > rounding, grid.box.lower};
  for (const auto &[body, matrices] : free_motions)
  {
    const double *sums = &work[std::size_t{n_motions + 1} * body];
    const std::vector<double> net = matrices.first * std::vector(sums, sums + n_motions);
    if (std::any_of(net.begin(), net.end(),
                    [&](const double value)
                    { return std::abs(value) > tolerance * sums[n_motions] + rounding; }) &&
        found.n_bodies++ == 0)
      found.place = grid.point(origins[body][0], origins[body][1], origins[body][2]);
  }
  return found;
}

NodeField SolidBodies::free_part(const LayerSource &values) const
{
  const std::vector<double> work = work_of(values);
  std::vector<Motions> amounts(origins.size());
  for (const auto &[body, matrices] : free_motions)
  {
    const double *sums = &work[std::size_t{n_motions + 1} * body];
    const std::vector<double> fit = matrices.second * std::vector(sums, sums + n_motions);
    std::copy(fit.begin(), fit.end(), amounts[body].begin());
  }
  const NodeLayout &layout = medium.layout;
  Array<double> part(layout.size());
  for_each_value(
      [](int, double *) {},
      [&](const std::uint32_t body, const Grid::Counts &node, const unsigned c, double)
      {
        if (body != no_body)
          part[layout.offset(node[2], node[1]) + std::size_t{c} * grid.row_stride() + node[0]] =
              voigt::dot(amounts[body], motions_at(body, node, c));
      });
  layout.update_ghosts(part.data());
  return {layout, std::move(part), 1};
}
} // namespace kerf::grid
