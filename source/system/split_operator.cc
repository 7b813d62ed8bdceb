#include "split_operator.h"

#include <kerf/base/index_table.h>
#include <kerf/base/tensors.h>

namespace kerf
{
Displacements::Displacements(const Numbering &whole, const unsigned pressure_field,
                             const unsigned n_components)
    : node_of(whole.n_nodes(), none)
{
  AssertDimension(whole.block_size(), 1);
  IndexTable<Key> keys;
  for (unsigned i = 0; i < whole.n_nodes(); ++i)
    if (Key key = whole.key(i); key.field != pressure_field)
    {
      key.block /= n_components;
      node_of[i] = keys.insert(key);
    }
  std::vector<unsigned> renumbering;
  numbering = std::make_shared<Numbering>(keys.keys(), n_components, renumbering);
  sources.resize(numbering->size());
  for (unsigned i = 0; i < whole.n_nodes(); ++i)
    if (node_of[i] != none)
    {
      node_of[i] = renumbering[node_of[i]];
      sources[std::size_t{node_of[i]} * n_components + whole.key(i).block % n_components] = i;
    }
}

SplitOperator::SplitOperator(std::unique_ptr<ElementOperator> symmetric,
                             std::optional<SkewOperator> skew,
                             std::optional<Displacements> displacements,
                             std::unique_ptr<ElementOperator> block)
    : Operator(symmetric->n_nodes, symmetric->block_size), displacements(std::move(displacements)),
      symmetric(std::move(symmetric)), skew(std::move(skew)), block(std::move(block))
{
}

void SplitOperator::apply(const double *x, double *y) const
{
  symmetric->apply(x, y);
  if (skew)
    skew->apply(x, y);
}

SparseMatrix SplitOperator::assemble(const Flags &selected, const bool mean_of_components) const
{
  Assert(!(skew && mean_of_components), dealii::ExcMessage("Smooth the definite part."));
  SparseMatrix result = symmetric->assemble(selected, mean_of_components);
  return skew ? skew->added_to(result, selected) : std::move(result);
}

std::unique_ptr<Operator> SplitOperator::coarsened(const Prolongation &prolongation) const
{
  Assert(!skew, dealii::ExcMessage("Coarsen the definite part."));
  return symmetric->coarsened(prolongation);
}

SystemMatrix SplitOperator::definite_part(const SystemMatrix &whole) const
{
  if (!displacements)
    return {whole.numbering, std::make_unique<BorrowedShare>(*symmetric), whole.fixed,
            whole.in_band, whole.pieces};

  const auto &[numbering, node_of, sources] = *displacements;
  const unsigned n = numbering->block_size();
  SystemMatrix part{numbering, std::make_unique<BorrowedShare>(*block), {}, {}};
  const Flags is_fixed = whole.fixed_flags();
  for (std::size_t i = 0; i < sources.size(); ++i)
  {
    if (is_fixed[sources[i]] != 0)
      part.fixed.push_back(i);
    if (i % n == 0)
      part.in_band.push_back(whole.in_band[sources[i]]);
  }
  if (const NodeSets *all = whole.pieces.get())
  {
    auto pieces = std::make_shared<NodeSets>();
    for (std::size_t piece = 0; piece < all->size(); ++piece, pieces->close())
      for (std::size_t i = all->start[piece]; i < all->start[piece + 1]; ++i)
        if (const unsigned node = node_of[all->nodes[i]];
            node != none && sources[std::size_t{node} * n] == all->nodes[i])
          pieces->nodes.push_back(node);
    part.pieces = std::move(pieces);
  }
  return part;
}
} // namespace kerf
