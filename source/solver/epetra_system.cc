#include "epetra_system.h"

#include <kerf/base/errors.h>
#include <kerf/solver/complete_rows.h>
#include <kerf/solver/scaling.h>

namespace kerf
{
namespace
{
int checked_size(const Numbering &numbering)
{
  if (numbering.global_size() > static_cast<std::uint64_t>(std::numeric_limits<int>::max()))
    throw RunError("Algebraic multigrid takes at most 2^31 unknowns.");
  return static_cast<int>(numbering.global_size());
}
} // namespace

EpetraSystem::EpetraSystem(const SystemMatrix &source, const Zeros zeros)
    : map(checked_size(*source.numbering), static_cast<int>(source.numbering->owned_size()), 0,
          communicator),
      matrix(Copy, map, 0), x(map), b(map)
{
  const Numbering &numbering = *source.numbering;
  SparseMatrix share = assembled_share(source);
  scale = unit_scale(source, share);
  for_each_entry(share, [&](std::size_t i, std::size_t j, double &entry)
                 { entry *= scale[i] * scale[j]; });
  const CompleteRows rows(std::move(share), numbering);

  const unsigned width = numbering.block_size();
  std::vector<int> columns;
  std::vector<double> values;
  for (std::size_t i = 0; i < numbering.owned_size(); ++i)
  {
    const int row = static_cast<int>(numbering.global_index(i / width) * width + i % width);
    columns = {row};
    values = {scale[i] == 0 ? 1. : 0.};
    rows.for_each_entry(i / width,
                        [&](const unsigned node, const double *block)
                        {
                          for (unsigned c = 0; c < width; ++c)
                            if (const double entry = block[i % width * width + c];
                                entry != 0 || zeros == Zeros::kept)
                            {
                              columns.push_back(
                                  static_cast<int>(rows.global_index(node) * width + c));
                              values.push_back(entry);
                            }
                        });
    matrix.InsertGlobalValues(row, static_cast<int>(columns.size()), values.data(), columns.data());
  }
  matrix.FillComplete();
}

void EpetraSystem::set_right_hand_side(const Vector &unscaled)
{
  for (int i = 0; i < b.MyLength(); ++i)
    b[i] = scale[i] * unscaled[i];
}

void EpetraSystem::add_solution_to(Vector &unscaled) const
{
  for (int i = 0; i < x.MyLength(); ++i)
    unscaled[i] += scale[i] * x[i];
}
} // namespace kerf
