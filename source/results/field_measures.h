#pragma once

#include <kerf/results/record.h>

#include "samples.h"

namespace kerf
{
/// What measure_fields() gives, for each of some solutions.
template <int dim>
class FieldMeasures
{
public:
  explicit FieldMeasures(const std::vector<Solution<dim>> &solutions);
  ~FieldMeasures();

  void add(CellSamples<dim> &samples);

  /// @p record has its materials already. Collective.
  void report(unsigned solution, Record &record);

private:
  struct Sums;

  void add(CellSamples<dim> &samples, const Part<dim> &part);

  const Discretization<dim> &discretization;
  const Problem &problem;
  bool has_exact;
  std::vector<Sums> sums;
};

bool has_exact_solution(const Problem &problem);
} // namespace kerf
