#include <kerf/solver/multifrontal.h>

#include "lapack.h"

#include <algorithm>
#include <memory>

namespace kerf
{
namespace
{
class Factorizer
{
public:
  Factorizer(const BlockRows &matrix, const Dissection &dissection,
             const std::vector<double> &scale, const double shift, const FrontReceiver &receive)
      : matrix(matrix), dissection(dissection), scale(scale), shift(shift), receive(receive),
        b(matrix.block_size), position(matrix.rows.size())
  {
  }

  bool run()
  {
    // Left untouched, so that only what is used takes memory.
    const unsigned root = dissection.fronts.size() - 1;
    const std::unique_ptr<double[]> stack(new double[room_for(root)]);
    return eliminate(root, stack.get());
  }

private:
  using Front = Dissection::Front;

  std::size_t size(const Front &front) const { return front.places.size() * b; }

  std::size_t update_entries(const Front &front) const
  {
    const std::size_t n = size(front) - front.n_pivots * b;
    return n * (n + 1) / 2;
  }

  std::size_t room_for(const unsigned index) const
  {
    const Front &front = dissection.fronts[index];
    std::size_t waiting = 0;
    std::size_t room = 0;
    for (const unsigned child : front.children)
    {
      room = std::max(room, waiting + room_for(child));
      waiting += update_entries(dissection.fronts[child]);
    }
    return std::max(room, waiting + size(front) * size(front));
  }

  /// Leaves the lower half of the front's update to later unknowns, packed by columns, at @p stack.
  bool eliminate(const unsigned index, double *stack)
  {
    const Front &front = dissection.fronts[index];
    double *dense = stack;
    for (const unsigned child : front.children)
    {
      if (!eliminate(child, dense))
        return false;
      dense += update_entries(dissection.fronts[child]);
    }

    const std::size_t m = size(front);
    for (std::size_t j = 0; j < m; ++j)
      std::fill(dense + j * m + j, dense + (j + 1) * m, 0.);
    for (unsigned i = 0; i < front.places.size(); ++i)
      position[front.places[i]] = i;
    add_entries(front, dense);
    const double *update = stack;
    for (const unsigned child : front.children)
      update = add_update(dissection.fronts[child], update, m, dense);

    const int stride = static_cast<int>(m);
    const int n_pivots = static_cast<int>(front.n_pivots * b);
    const int n_rest = stride - n_pivots;
    int status = 0;
    if (n_pivots > 0)
      dpotrf_("L", &n_pivots, dense, &stride, &status);
    if (status != 0)
      return false;
    if (n_pivots > 0 && n_rest > 0)
    {
      const double one = 1;
      const double minus_one = -1;
      dtrsm_("R", "L", "T", "N", &n_rest, &n_pivots, &one, dense, &stride, dense + n_pivots,
             &stride);
      dsyrk_("L", "N", &n_rest, &n_pivots, &minus_one, dense + n_pivots, &stride, &one,
             dense + n_pivots * (m + 1), &stride);
    }
    receive(index, dense);
    for (std::size_t j = n_pivots; j < m; ++j)
      stack = std::copy(dense + j * m + j, dense + (j + 1) * m, stack);
    return true;
  }

  void add_entries(const Front &front, double *dense) const
  {
    const std::size_t m = size(front);
    for (std::size_t pivot = 0; pivot < front.n_pivots; ++pivot)
    {
      const std::size_t own = front.first + pivot;
      for (const auto &[column, block] : matrix.rows[dissection.order[own]])
        if (const std::size_t other = dissection.place_of[column]; other >= own)
          for (std::size_t j = 0; j < b; ++j)
            for (std::size_t i = other == own ? j : 0; i < b; ++i)
              dense[(pivot * b + j) * m + position[other] * b + i] +=
                  scale[own * b + j] * block[j * b + i] * scale[other * b + i];
      for (std::size_t j = 0; j < b; ++j)
        dense[(pivot * b + j) * (m + 1)] += scale[own * b + j] > 0 ? shift : 1;
    }
  }

  const double *add_update(const Front &child, const double *update, const std::size_t m,
                           double *dense)
  {
    targets.clear();
    for (std::size_t i = child.n_pivots * b; i < size(child); ++i)
      targets.push_back(position[child.places[i / b]] * b + i % b);
    for (std::size_t j = 0; j < targets.size(); ++j)
    {
      double *column = dense + targets[j] * m;
      for (std::size_t i = j; i < targets.size(); ++i)
        column[targets[i]] += *update++;
    }
    return update;
  }

  const BlockRows &matrix;
  const Dissection &dissection;
  const std::vector<double> &scale;
  double shift;
  const FrontReceiver &receive;
  std::size_t b;
  std::vector<unsigned> position; ///< Of each place in the current front.
  std::vector<unsigned> targets;
};
} // namespace

bool factor_by_fronts(const BlockRows &matrix, const Dissection &dissection,
                      const std::vector<double> &scale, const double shift,
                      const FrontReceiver &receive)
{
  return Factorizer(matrix, dissection, scale, shift, receive).run();
}
} // namespace kerf
