#include "matrix_builder.h"

namespace kerf
{
namespace
{
/// Far more than rounding leaves of a symmetric form, relative to the matrix.
constexpr double largest_asymmetry = 1e-9;

/// Throws if @p matrix is not finite.
bool is_symmetric(const Matrix &matrix)
{
  // One product with a fixed vector from each side is much quicker than comparing all entries.
  Matrix probe(matrix.n_rows(), 1);
  for (unsigned i = 0; i < probe.n_rows(); ++i)
    probe(i, 0) = 1 + 1. / (i + 1);
  const Matrix product = matrix * probe;
  double scale = product.max_norm();
  for (unsigned i = 0; i < matrix.n_rows(); ++i)
  {
    if (!std::isfinite(product(i, 0)))
      throw RunError("The method gave a local matrix that is not finite.");
    scale += std::abs(matrix(i, i));
  }
  return (product - transposed_product(matrix, probe)).max_norm() <= largest_asymmetry * scale;
}

/// Leaves the symmetric part of @p matrix, and returns the rest; nothing if there is none.
Matrix take_skew_part(Matrix &matrix)
{
  Matrix rest = 0.5 * (matrix - matrix.transposed());
  matrix.add(-1, rest);
  constexpr double rounding = 1e-15; // Of a symmetric matrix, relative to its entries.
  return rest.max_norm() > rounding * matrix.max_norm() ? std::move(rest) : Matrix();
}

Matrix for_each_component(const Matrix &between_nodes, const unsigned width)
{
  Matrix result(between_nodes.n_rows() * width, between_nodes.n_columns() * width);
  for (unsigned i = 0; i < result.n_rows(); ++i)
    for (unsigned j = 0; j < between_nodes.n_columns(); ++j)
      result(i, j * width + i % width) = between_nodes(i / width, j);
  return result;
}

/// Multigrid needs the block of a pressure's displacements. On simplices it is assembled, which
/// costs no more there; on boxes that would forgo the shared matrices.
template <int dim>
bool wants_displacement_block(const Discretization<dim> &discretization)
{
  const unsigned pressure = *discretization.structure.pressure;
  for (unsigned f = 0; f < discretization.fields.size(); ++f)
    if (f != pressure && discretization.fields[f].n_components % dim != 0)
      return false;
  return pressure != none && !discretization.method.space.cut.simplices;
}
} // namespace

template <int dim>
MatrixBuilder<dim>::MatrixBuilder(const Discretization<dim> &discretization)
    : discretization(discretization)
{
  const Numbering &numbering = *discretization.numbering;
  symmetric = std::make_unique<ElementOperator>(numbering.n_nodes(), numbering.block_size());
  if (!discretization.structure.is_symmetric)
    skew.emplace(numbering.n_nodes(), numbering.block_size());
  if (wants_displacement_block(discretization))
  {
    displacements.emplace(numbering, *discretization.structure.pressure, dim);
    block = std::make_unique<ElementOperator>(displacements->numbering->n_nodes(), dim);
  }
}

template <int dim>
typename MatrixBuilder<dim>::Shares MatrixBuilder<dim>::split(const Element<dim> &element,
                                                              Matrix matrix) const
{
  AssertDimension(matrix.n_rows(), element.n_unknowns());
  const unsigned width = symmetric->block_size;
  Shares shares;
  if (skew)
    shares.skew = take_skew_part(matrix);
  shares.symmetric = ElementMatrix::from(std::move(matrix), width);
  if (!is_symmetric(shares.symmetric.entries))
    throw RunError("The method gave a local matrix that is not symmetric. If that is meant, it "
                   "must declare so in Space::structure.");
  if (const Matrix hanging = discretization.hanging_matrix(element); !hanging.empty())
  {
    shares.symmetric = shares.symmetric.congruence(hanging);
    if (!shares.skew.empty())
    {
      const Matrix by_unknown = for_each_component(hanging, width);
      shares.skew = transposed_product(by_unknown, shares.skew * by_unknown);
    }
  }
  if (!block)
    return shares;

  std::vector<unsigned> kept;
  for (unsigned i = 0; i < element.nodes.size(); ++i)
    if (displacements->node_of[element.nodes[i]] != none)
      kept.push_back(i);
  Matrix entries(kept.size(), kept.size());
  for (unsigned i = 0; i < kept.size(); ++i)
    for (unsigned j = 0; j < kept.size(); ++j)
      entries(i, j) = shares.symmetric.entries(kept[i], kept[j]);
  if (entries.max_norm() > 0)
    shares.block = ElementMatrix::from(std::move(entries), dim);
  return shares;
}

template <int dim>
const std::vector<unsigned> &MatrixBuilder<dim>::block_nodes(const Element<dim> &element)
{
  nodes.clear();
  for (const unsigned unknown : element.nodes)
    if (const std::size_t node = displacements->node_of[unknown];
        node != none && displacements->sources[node * dim] == unknown)
      nodes.push_back(node);
  return nodes;
}

template <int dim>
void MatrixBuilder<dim>::add(const Element<dim> &element, Matrix matrix)
{
  Shares shares = split(element, std::move(matrix));
  symmetric->add(shares.symmetric, element.nodes);
  if (!shares.skew.empty())
    skew->add(skew->share(std::move(shares.skew)), element.nodes);
  if (!shares.block.entries.empty())
    block->add(shares.block, block_nodes(element));
}

template <int dim>
unsigned MatrixBuilder<dim>::share(const Element<dim> &element, Matrix matrix)
{
  Shares shares = split(element, std::move(matrix));
  handles.push_back({symmetric->share(std::move(shares.symmetric)),
                     shares.skew.empty() ? none : skew->share(std::move(shares.skew)),
                     shares.block.entries.empty() ? none : block->share(std::move(shares.block))});
  return handles.size() - 1;
}

template <int dim>
void MatrixBuilder<dim>::add(const unsigned handle, const Element<dim> &element)
{
  const Handles &of = handles[handle];
  symmetric->add(of.symmetric, element.nodes);
  if (of.skew != none)
    skew->add(of.skew, element.nodes);
  if (of.block != none)
    block->add(of.block, block_nodes(element));
}

template <int dim>
std::unique_ptr<Operator> MatrixBuilder<dim>::finish()
{
  if (!skew && !block)
    return std::move(symmetric);
  return std::make_unique<SplitOperator>(std::move(symmetric), std::move(skew),
                                         std::move(displacements), std::move(block));
}

template class MatrixBuilder<2>;
template class MatrixBuilder<3>;
} // namespace kerf
