#include "distribution.h"

#include <kerf/base/parallel.h>

#include <algorithm>

namespace kerf
{
void Distribution::reach(const unsigned index)
{
  constexpr unsigned spare = 128; // A power of two's worth, so that the bins seldom move.
  if (bins.empty())
    first = index;
  if (index < first)
  {
    const unsigned lowest = index - std::min(index, spare);
    bins.insert(bins.begin(), first - lowest, Bin());
    first = lowest;
  }
  else
    bins.resize(index - first + spare);
}

std::optional<Statistics> Distribution::statistics() const
{
  struct Entry
  {
    unsigned index;
    Bin bin;
  };
  std::vector<Entry> own;
  if (volume_at_zero > 0)
    own.push_back({0, {volume_at_zero}});
  for (unsigned i = 0; i < bins.size(); ++i)
    if (bins[i].volume > 0)
      own.push_back({first + i, bins[i]});
  std::map<unsigned, Bin> all;
  double volume = 0;
  Statistics result;
  for (const auto &[index, bin] : parallel::gather(own))
  {
    Bin &sum = all[index];
    sum = {sum.volume + bin.volume, sum.excess + bin.excess, sum.square + bin.square};
    volume += bin.volume;
    result.mean += bin.volume * start_of(index) + bin.excess;
  }
  if (volume == 0)
    return {};
  result.mean /= volume;

  double square = 0;
  for (const auto &[index, bin] : all)
  {
    const double offset = start_of(index) - result.mean;
    square += bin.square + offset * (2 * bin.excess + offset * bin.volume);
  }
  result.deviation = std::sqrt(std::max(square, 0.) / volume);

  // A bin's values are taken as evenly spread, with their own mean and deviation.
  const auto quantile = [&](const double share)
  {
    double left = share * volume, value = 0;
    for (const auto &[index, bin] : all)
    {
      const double mean = bin.excess / bin.volume;
      const double width = std::sqrt(12 * std::max(bin.square / bin.volume - mean * mean, 0.));
      value = start_of(index) + mean + width * (left / bin.volume - 0.5);
      if ((left -= bin.volume) <= 0)
        break;
    }
    return value;
  };
  result.p50 = quantile(0.5);
  result.p95 = quantile(0.95);
  result.p99 = quantile(0.99);

  constexpr unsigned n_steps = 40;
  // It leaves out a singular peak, and has room beyond the bulk.
  constexpr double bulk = 0.999, room = 1.21;
  result.histogram_end = room * quantile(bulk);
  result.histogram.resize(result.histogram_end > 0 ? n_steps : 0);
  for (const auto &[index, bin] : all)
  {
    const double from = start_of(index) * n_steps / result.histogram_end;
    const double to = start_of(index + 1) * n_steps / result.histogram_end;
    if (!(to < n_steps))
      break;
    const double below = to > from ? std::clamp((std::floor(to) - from) / (to - from), 0., 1.) : 0;
    result.histogram[std::size_t(from)] += below * bin.volume / volume;
    result.histogram[std::size_t(to)] += (1 - below) * bin.volume / volume;
  }
  return result;
}

std::optional<Peak> Highest::peak(const unsigned dim) const
{
  Highest all;
  for (const Highest &each : parallel::gather(std::vector{*this}))
    all.add(each);
  if (all.value == -HUGE_VAL)
    return {};
  return Peak{all.value, {all.point.begin(), all.point.begin() + dim}};
}
} // namespace kerf
