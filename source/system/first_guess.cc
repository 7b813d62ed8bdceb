#include <kerf/mesh/nodes.h>
#include <kerf/system/first_guess.h>

namespace kerf
{
namespace
{
/// The boxes that a cell may come from are numbered: itself, its parent, then its children.
constexpr unsigned itself = 0;
constexpr unsigned parent = 1;
constexpr unsigned first_child = 2;

struct Source
{
  Site corner;
  std::int64_t side;
};

template <int dim>
Source source_of(const Cell<dim> &cell, const unsigned relation)
{
  Source source{cell.sites[0], cell.sites[1][0] - cell.sites[0][0]};
  source.side = relation == itself   ? source.side
                : relation == parent ? 2 * source.side
                                     : source.side / 2;
  for (unsigned d = 0; d < dim; ++d)
    if (relation == parent)
      source.corner[d] -= source.corner[d] % source.side;
    else if (relation != itself)
      source.corner[d] += ((relation - first_child) >> d & 1U) * source.side;
  return source;
}

template <int dim>
Key key_of(const Part<dim> &part, const unsigned relation)
{
  const Source source = source_of(part.cell, relation);
  Key key{source.corner, part.piece.label, 0, 0};
  for (unsigned d = 0; d < dim; ++d)
    key.site[d] += source.side / 2;
  return key;
}

/// Of several pieces with one label, there is no telling which one a new piece comes from.
template <int dim>
bool is_only_one(const Part<dim> &part)
{
  const std::vector<Piece<dim>> &pieces = part.cut().pieces;
  return std::count_if(pieces.begin(), pieces.end(),
                       [&](auto &piece) { return piece.label == part.piece.label; }) == 1;
}

unsigned keeper_of(const Key &key)
{
  return (hash_of(key) >> 40U) % parallel::n_ranks();
}

/// From the nodes of a source to a cell's unknowns.
struct Interpolation
{
  Matrix matrix;
  std::vector<double> trust; ///< Small where an unknown lies outside the source.
};

template <int dim>
Interpolation interpolation(const Cell<dim> &cell, const unsigned degree, const unsigned relation)
{
  const Source from = source_of(cell, relation);
  const Source to = source_of(cell, itself);
  Points<dim> points(cell.n_nodes(degree));
  std::vector<double> trust;
  constexpr double rounding = 1e-9;       // A node on the source's side is inside.
  constexpr double trust_outside = 1e-12; // Extrapolation counts only where there is nothing else.
  for (unsigned node = 0; node < points.size(); ++node)
  {
    const Point<dim> unit = node_point(cell, degree, node);
    for (unsigned d = 0; d < dim; ++d)
      points[node][d] = (static_cast<double>(to.corner[d] - from.corner[d]) +
                         unit[d] * static_cast<double>(to.side)) /
                        static_cast<double>(from.side);
    trust.push_back(cell.contains(points[node], rounding) ? 1 : trust_outside);
  }
  return {lagrange_basis(cell, degree, points).values(), trust};
}

/// Averages what the old parts say about each new unknown.
template <int dim>
class Sums
{
public:
  Sums(const Discretization<dim> &discretization, const unsigned n_cases)
      : numbering(*discretization.numbering), degree(discretization.fields.front().degree),
        sums(n_cases, Vector(numbering.size())), weights(numbering.n_nodes())
  {
  }

  void add(const Element<dim> &element, const Part<dim> &part, const unsigned relation,
           const double *old_values)
  {
    const Cell<dim> &cell = part.cell;
    Interpolation &found = cache[{relation, cell.hanging.child, cell.hanging.entities}];
    if (found.matrix.empty())
      found = interpolation(cell, degree, relation);
    const unsigned block = numbering.block_size();
    Matrix values(found.trust.size(), sums.size() * block);
    std::copy_n(old_values, values.n_rows() * values.n_columns(), values.row(0));
    values = found.matrix * values;
    for (unsigned i = 0; i < values.n_rows(); ++i)
    {
      const std::size_t node = element.nodes[part.first_unknown / block + i];
      weights[node] += found.trust[i];
      for (unsigned j = 0; j < values.n_columns(); ++j)
        sums[j / block][node * block + j % block] += found.trust[i] * values(i, j);
    }
  }

  /// Collective.
  std::vector<Vector> means()
  {
    numbering.agree(weights);
    for (Vector &sum : sums)
    {
      numbering.agree(sum);
      for (std::size_t i = 0; i < sum.size(); ++i)
        if (const double weight = weights[i / numbering.block_size()]; weight > 0)
          sum[i] /= weight;
    }
    return std::move(sums);
  }

private:
  const Numbering &numbering;
  unsigned degree;
  std::vector<Vector> sums;
  std::vector<double> weights;
  std::map<std::array<unsigned, 3>, Interpolation> cache;
};
} // namespace

template <int dim>
FirstGuess<dim>::FirstGuess(const Discretization<dim> &discretization,
                            const std::vector<Vector> &solutions)
{
  const Field &field = discretization.fields.front();
  const unsigned block = discretization.numbering->block_size();
  if (discretization.fields.size() != 1 || field.location != Field::Location::nodes ||
      field.n_components != block || discretization.method.space.cut.simplices)
    return;
  const unsigned n_nodes = power(field.degree + 1, dim);
  n_cases = solutions.size();
  width = n_nodes * n_cases * block;

  std::vector<std::vector<Key>> keys(parallel::n_ranks());
  std::vector<std::vector<double>> numbers(parallel::n_ranks());
  const auto add_part = [&](const Element<dim> &element, const Part<dim> &part)
  {
    const Key key = key_of(part, itself);
    keys[keeper_of(key)].push_back(key);
    std::vector<double> &message = numbers[keeper_of(key)];
    message.resize(message.size() + width);
    double *first = &message[message.size() - width];
    for (std::size_t c = 0; c < n_cases; ++c)
    {
      const std::vector<double> own = discretization.unknowns_of(element, part, solutions[c]);
      for (std::size_t i = 0; i < n_nodes; ++i)
        std::copy_n(&own[i * block], block, first + (i * n_cases + c) * block);
    }
  };
  discretization.for_each_cell(
      [&](const Cell<dim> &, const Element<dim> &element)
      {
        for (const Part<dim> &part : element.parts)
          if (part.n_unknowns == n_nodes * block && is_only_one(part))
            add_part(element, part);
      });

  for (const std::vector<Key> &message : parallel::exchange(keys))
    for (const Key &key : message)
      parts.insert(key);
  values.reserve(std::size_t{parts.size()} * width);
  for (const std::vector<double> &message : parallel::exchange(numbers))
    values.insert(values.end(), message.begin(), message.end());
}

template <int dim>
std::vector<const double *>
FirstGuess<dim>::look_up(const std::vector<Key> &wanted,
                         std::vector<std::vector<double>> &storage) const
{
  IndexTable<Key> distinct;
  std::vector<std::vector<Key>> questions(parallel::n_ranks());
  for (const Key &key : wanted)
    distinct.insert(key);
  for (const Key &key : distinct.keys())
    questions[keeper_of(key)].push_back(key);

  // An answer is 0, or 1 and the values.
  storage.clear();
  for (const std::vector<Key> &message : parallel::exchange(questions))
  {
    std::vector<double> &answers = storage.emplace_back();
    for (const Key &key : message)
    {
      const std::size_t part = parts.find(key);
      answers.push_back(part == none ? 0 : 1);
      if (part != none)
        answers.insert(answers.end(), &values[part * width], &values[part * width] + width);
    }
  }
  storage = parallel::exchange(storage);

  std::vector<const double *> found(distinct.size());
  for (unsigned rank = 0; rank < storage.size(); ++rank)
  {
    const double *next = storage[rank].data();
    for (const Key &key : questions[rank])
      if (*next++ != 0)
        found[distinct.find(key)] = std::exchange(next, next + width);
  }
  std::vector<const double *> result(wanted.size());
  for (std::size_t i = 0; i < wanted.size(); ++i)
    result[i] = found[distinct.find(wanted[i])];
  return result;
}

template <int dim>
std::vector<Vector> FirstGuess<dim>::interpolate(const Discretization<dim> &discretization) const
{
  if (n_cases == 0)
    return {};
  Sums<dim> sums(discretization, n_cases);
  std::vector<bool> is_done(discretization.cuts.mesh.n_owned_cells());
  Element<dim> element;
  const auto for_each_source = [&](const unsigned first, const unsigned end, const auto &visit)
  {
    for (unsigned c = 0; c < is_done.size(); ++c)
      if (!is_done[c])
      {
        const Cell<dim> cell = discretization.cuts.mesh.cell(c);
        discretization.select(cell, element);
        for (const Part<dim> &part : element.parts)
          for (unsigned relation = first; relation < end; ++relation)
            if (part.n_unknowns * n_cases == width)
              visit(part, relation);
      }
  };

  // Few cells are coarsened, so only those that are left ask for children.
  for (const auto &[first, end] :
       {std::pair{itself, first_child}, std::pair{first_child, first_child + (1U << dim)}})
  {
    std::vector<Key> wanted;
    for_each_source(first, end,
                    [&](const Part<dim> &part, const unsigned relation)
                    { wanted.push_back(key_of(part, relation)); });
    std::vector<std::vector<double>> storage;
    const std::vector<const double *> found = look_up(wanted, storage);
    auto next = found.begin();
    for_each_source(first, end,
                    [&](const Part<dim> &part, const unsigned relation)
                    {
                      if (const double *old_values = *next++; old_values != nullptr)
                      {
                        sums.add(element, part, relation, old_values);
                        is_done[part.cell.index] = true;
                      }
                    });
  }
  return sums.means();
}

template class FirstGuess<2>;
template class FirstGuess<3>;
} // namespace kerf
