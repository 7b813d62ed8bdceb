#pragma once

#include <kerf/results/record.h>

#include "peaks.h"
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

  /// Of a single solution in elasticity, in the order of the cells.
  std::vector<LocalPeak> local_peaks;

private:
  struct Sums;

  void add(CellSamples<dim> &samples, const Part<dim> &part);
  void add_peaks(CellSamples<dim> &samples, const Part<dim> &part);
  void add_tractions(CellSamples<dim> &samples, const Interface<dim> &interface);

  const Discretization<dim> &discretization;
  const Problem &problem;
  bool has_exact;
  std::vector<Sums> sums;
};

bool has_exact_solution(const Problem &problem);
} // namespace kerf
