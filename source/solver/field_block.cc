#include <kerf/base/index_table.h>
#include <kerf/solver/field_block.h>

namespace kerf
{
FieldBlock::FieldBlock(const SystemMatrix &whole, const unsigned field, const unsigned n_components,
                       const std::vector<std::pair<double, const Operator *>> &terms)
{
  const Numbering &all = *whole.numbering;
  Flags selected(all.n_nodes());
  std::vector<unsigned> node_of(all.n_nodes());
  IndexTable<Key> keys;
  for (unsigned i = 0; i < all.n_nodes(); ++i)
    if (Key key = all.key(i); key.field == field)
    {
      selected[i] = 1;
      key.block /= n_components;
      node_of[i] = keys.insert(key);
    }
  std::vector<unsigned> renumbering;
  matrix.numbering = std::make_shared<Numbering>(keys.keys(), n_components, renumbering);

  const Flags is_fixed = whole.fixed_flags();
  sources.resize(matrix.numbering->size());
  matrix.in_band.resize(keys.size());
  for (unsigned i = 0; i < all.n_nodes(); ++i)
    if (selected[i] != 0)
    {
      node_of[i] = renumbering[node_of[i]];
      const std::size_t unknown =
          std::size_t{node_of[i]} * n_components + all.key(i).block % n_components;
      sources[unknown] = i;
      matrix.in_band[node_of[i]] = whole.in_band[i];
      if (is_fixed[i] != 0)
        matrix.fixed.push_back(unknown);
    }

  if (const NodeSets *all_pieces = whole.pieces.get())
  {
    auto pieces = std::make_shared<NodeSets>();
    for (std::size_t piece = 0; piece < all_pieces->size(); ++piece, pieces->close())
      for (std::size_t i = all_pieces->start[piece]; i < all_pieces->start[piece + 1]; ++i)
        if (const unsigned node = all_pieces->nodes[i];
            selected[node] != 0 && all.key(node).block % n_components == 0)
          pieces->nodes.push_back(node_of[node]);
    matrix.pieces = std::move(pieces);
  }

  parallel::together(
      [&]
      {
        std::vector<SparseMatrix> entries;
        entries.reserve(terms.size());
        for (const auto &term : terms)
          entries.push_back(term.second->assemble(selected, false));
        auto share = std::make_unique<SparseMatrix>(keys.size(), n_components);
        RowBuilder builder(*share);
        for (std::size_t row = 0; row < sources.size(); ++row)
        {
          const std::size_t c = row % n_components;
          builder.block(row / n_components); // The diagonal is there even if it vanishes.
          for (std::size_t t = 0; t < terms.size(); ++t)
            for (std::size_t k = entries[t].start[sources[row]];
                 k < entries[t].start[sources[row] + 1]; ++k)
              if (const unsigned column = entries[t].columns[k]; entries[t].values[k] != 0)
                builder.block(
                    node_of[column])[c * n_components + all.key(column).block % n_components] +=
                    terms[t].first * entries[t].values[k];
          if (c + 1 == n_components)
            builder.end_row();
        }
        matrix.share = std::move(share);
      });
}

Vector FieldBlock::extract(const Vector &whole) const
{
  Vector part(sources.size());
  for (std::size_t i = 0; i < matrix.numbering->owned_size(); ++i)
    part[i] = whole[sources[i]];
  return part;
}

void FieldBlock::insert(const Vector &part, Vector &whole) const
{
  for (std::size_t i = 0; i < matrix.numbering->owned_size(); ++i)
    whole[sources[i]] = part[i];
}
} // namespace kerf
