#include "box_shares.h"

#include <algorithm>

namespace kerf::grid
{
namespace
{
/// A smaller part of a cell is what rounding leaves of a surface that lies on its face.
constexpr double least_fraction = 1e-9;

/// The ratio of second to first differences beyond which a box is halved: that of a kink, or of a
/// sphere whose radius is less than the box. Halving smoother ones changed no tensor by 0.1%.
constexpr double most_roughness = 0.5;
constexpr unsigned most_halvings = 6; ///< Counted along each axis.

/// Halving is cheap where only one coordinate matters, so layers are resolved to rounding.
constexpr double most_roughness_of_layers = 1e-4;
constexpr unsigned most_halvings_of_layers = 36, most_boxes = 300;

/// Gauss's rule on [0, 1].
constexpr std::array<double, 4> line_places{0.06943184420297371, 0.33000947820757187,
                                            0.6699905217924281, 0.9305681557970262};
constexpr std::array<double, 4> line_weights{0.17392742256872692, 0.3260725774312731,
                                             0.3260725774312731, 0.17392742256872692};

constexpr std::array<unsigned, 3> sample_steps{1, 3, 9};

Coordinates quadratic_shapes(const double t)
{
  return {(1 - t) * (1 - 2 * t), 4 * t * (1 - t), t * (2 * t - 1)};
}
} // namespace

void ShareSums::add(const std::uint32_t phase, const double volume, const Coordinates &centre,
                    const Coordinates &variance)
{
  auto sum = std::find_if(sums.begin(), sums.end(),
                          [&](const Sum &other) { return other.phase == phase; });
  if (sum == sums.end())
    sum = sums.insert(sum, {phase, 0, {}, {}});
  sum->volume += volume;
  for (unsigned d = 0; d < 3; ++d)
  {
    sum->first[d] += volume * centre[d];
    sum->second[d] += volume * (centre[d] * centre[d] + variance[d]);
  }
}

void ShareSums::add(const std::uint32_t phase, const Box &box)
{
  Coordinates centre{}, variance{};
  double volume = 1;
  for (unsigned d = 0; d < 3; ++d)
  {
    const double side = box.upper[d] - box.lower[d];
    centre[d] = box.lower[d] + side / 2;
    variance[d] = side * side / 12;
    volume *= side;
  }
  add(phase, volume, centre, variance);
}

void ShareSums::append_to(Array<Share> &shares)
{
  sums.erase(std::remove_if(sums.begin(), sums.end(),
                            [](const Sum &sum) { return sum.volume < least_fraction; }),
             sums.end());
  double total = 0;
  for (auto sum = sums.begin(); sum != sums.end(); ++sum)
  {
    total += sum->volume;
    const auto is_larger = [](const Sum &a, const Sum &b)
    { return a.volume > b.volume + least_fraction; };
    std::rotate(std::upper_bound(sums.begin(), sum, *sum, is_larger), sum, sum + 1);
  }
  for (const Sum &sum : sums)
  {
    Share &share = shares.emplace_back(Share{0, sum.phase, sum.volume / total});
    for (unsigned d = 0; d < 3; ++d)
    {
      share.centroid[d] = sum.first[d] / sum.volume;
      share.spread[d] = sum.second[d] / sum.volume - 1. / 12;
    }
  }
}

struct BoxCutter::Shape
{
  double least = HUGE_VAL, greatest = -HUGE_VAL;
  Coordinates slopes{};         ///< The sums of the differences along each axis, in size.
  double first_difference = 0;  ///< The greatest in size.
  double valley = 0, ridge = 0; ///< The sizes of the greatest and the least second difference.
};

BoxCutter::Shape BoxCutter::shape_of(const Samples &samples) const
{
  Shape shape;
  const unsigned n = dim == 3 ? 27 : 9;
  for (unsigned q = 0; q < n; ++q)
  {
    shape.least = std::min(shape.least, samples.values[q]);
    shape.greatest = std::max(shape.greatest, samples.values[q]);
  }
  for (unsigned axis = 0; axis < dim; ++axis)
    for (unsigned step = sample_steps[axis], block = 0; block < n; block += 3 * step)
      for (unsigned q = block; q < block + step; ++q)
      {
        const double a = samples.values[q], b = samples.values[q + step],
                     c = samples.values[q + 2 * step];
        shape.slopes[axis] += std::abs(b - a) + std::abs(c - b);
        shape.first_difference = std::max(shape.first_difference, std::abs(c - a));
        shape.valley = std::max(shape.valley, a - 2 * b + c);
        shape.ridge = std::max(shape.ridge, 2 * b - a - c);
      }
  return shape;
}

std::vector<double> BoxCutter::sample(const Box &part, const Counts &n_points,
                                      const std::vector<Samples> &candidates) const
{
  std::array<std::array<double, 5>, 3> coordinates{};
  for (unsigned d = 0; d < dim; ++d)
    for (unsigned i = 0; i < n_points[d]; ++i)
    {
      const double t =
          0.5 + part.lower[d] + (part.upper[d] - part.lower[d]) * i / (n_points[d] - 1);
      coordinates[d][i] = (1 - t) * whole.lower[d] + t * whole.upper[d];
    }
  std::array<double, 3 * 125> points;
  unsigned n = 0;
  for (unsigned z = 0; z < n_points[2]; ++z)
    for (unsigned y = 0; y < n_points[1]; ++y)
      for (unsigned x = 0; x < n_points[0]; ++x, ++n)
        std::copy_n(Coordinates{coordinates[0][x], coordinates[1][y], coordinates[2][z]}.begin(), 3,
                    &points[std::size_t{dim} * n]);
  std::vector<double> values(n * candidates.size());
  for (std::size_t c = 0; c < candidates.size(); ++c)
    level_sets[candidates[c].material]->values(n, points.data(), &values[n * c]);
  return values;
}

void BoxCutter::pick(const std::vector<double> &values, const Counts &n_points, const Counts &first,
                     std::vector<Samples> &candidates) const
{
  for (std::size_t c = 0; c < candidates.size(); ++c)
  {
    double *to = candidates[c].values.data();
    for (unsigned z = first[2]; z < first[2] + (dim == 3 ? 3 : 1); ++z)
      for (unsigned y = first[1]; y < first[1] + 3; ++y)
        to = std::copy_n(
            &values[((c * n_points[2] + z) * n_points[1] + y) * n_points[0] + first[0]], 3, to);
  }
}

void BoxCutter::cut(const Box &cell, const Box &part, std::vector<Samples> candidates,
                    const bool are_sampled, const std::uint32_t rest, ShareSums &sums)
{
  whole = cell;
  result = &sums;
  n_boxes = 0;
  if (const Counts n_points{3, 3, dim == 3 ? 3U : 1U}; !are_sampled)
    pick(sample(part, n_points, candidates), n_points, {}, candidates);
  divide(part, candidates, rest, 0);
}

void BoxCutter::divide(const Box &part, const std::vector<Samples> &samples, std::uint32_t rest,
                       const unsigned n_halvings)
{
  std::vector<Samples> candidates;
  Coordinates slopes{};
  double roughness = 0;
  for (const Samples &candidate : samples)
  {
    const Shape shape = shape_of(candidate);
    if (shape.greatest < -second_differences_to_zero * shape.ridge)
    {
      rest = candidate.material;
      break;
    }
    if (shape.least >= second_differences_to_zero * shape.valley)
      continue;
    candidates.push_back(candidate);
    const double all_slopes = shape.slopes[0] + shape.slopes[1] + shape.slopes[2];
    for (unsigned d = 0; d < dim; ++d)
      if (shape.slopes[d] > least_fraction * all_slopes)
        slopes[d] += shape.slopes[d] / all_slopes;
    roughness = std::max(roughness, std::max(shape.valley, shape.ridge) / shape.first_difference);
  }
  if (candidates.empty())
    return result->add(rest, part);

  const unsigned n_axes = 3 - std::count(slopes.begin(), slopes.end(), 0);
  const bool is_layered = n_axes == 1;
  if (roughness <= (is_layered ? most_roughness_of_layers : most_roughness) ||
      n_boxes > most_boxes ||
      n_halvings + n_axes > (is_layered ? most_halvings_of_layers : most_halvings))
    return integrate(part, candidates, rest, slopes);
  n_boxes += 1U << n_axes;
  Counts n_points{1, 1, 1};
  for (unsigned d = 0; d < dim; ++d)
    n_points[d] = slopes[d] > 0 ? 5 : 3;
  const std::vector<double> values = sample(part, n_points, candidates);
  for (unsigned child = 0; child < 1U << n_axes; ++child)
  {
    Box half = part;
    Counts first{};
    for (unsigned d = 0, bits = child; d < dim; ++d)
      if (slopes[d] > 0)
      {
        (bits % 2 == 0 ? half.upper : half.lower)[d] = (part.lower[d] + part.upper[d]) / 2;
        first[d] = 2 * (bits % 2);
        bits /= 2;
      }
    pick(values, n_points, first, candidates);
    divide(half, candidates, rest, n_halvings + n_axes);
  }
}

void BoxCutter::integrate(const Box &part, const std::vector<Samples> &candidates,
                          const std::uint32_t rest, const Coordinates &slopes)
{
  const unsigned axis = std::max_element(slopes.begin(), slopes.end()) - slopes.begin();
  const unsigned first = (axis + 1) % 3, second = (axis + 2) % 3;
  for (unsigned b = 0; b < (slopes[second] > 0 ? line_places.size() : 1); ++b)
    for (unsigned a = 0; a < (slopes[first] > 0 ? line_places.size() : 1); ++a)
    {
      // A place below 0 stands for the whole width of the box.
      Coordinates place{};
      place[first] = slopes[first] > 0 ? line_places[a] : -1;
      place[second] = slopes[second] > 0 ? line_places[b] : -1;
      add_line(part, axis, place,
               (slopes[first] > 0 ? line_weights[a] : 1) *
                   (slopes[second] > 0 ? line_weights[b] : 1),
               candidates, rest);
    }
}

void BoxCutter::add_line(const Box &part, const unsigned axis, const Coordinates place,
                         double weight, const std::vector<Samples> &candidates,
                         const std::uint32_t rest)
{
  const unsigned first = (axis + 1) % 3, second = (axis + 2) % 3;
  const Coordinates across = quadratic_shapes(std::max(place[first], 0.)),
                    beyond = quadratic_shapes(std::max(place[second], 0.));
  parabolas.clear();
  breaks = {0, 1};
  for (const Samples &samples : candidates)
  {
    Coordinates values{};
    for (unsigned b = 0; b < 3; ++b)
      for (unsigned a = 0; a < 3; ++a)
        for (unsigned t = 0; t < 3; ++t)
          values[t] += across[a] * beyond[b] *
                       samples.values[t * sample_steps[axis] + a * sample_steps[first] +
                                      b * sample_steps[second]];
    const double c = values[0], a = 2 * (c - 2 * values[1] + values[2]), b = values[2] - c - a;
    parabolas.push_back({c, b, a});
    if (const double discriminant = b * b - 4 * a * c; discriminant > 0)
    {
      const double q = -(b + std::copysign(std::sqrt(discriminant), b)) / 2;
      for (const double root : {q / a, c / q})
        if (0 < root && root < 1)
          breaks.insert(std::upper_bound(breaks.begin(), breaks.end(), root), root);
    }
  }

  Coordinates centre{}, variance{};
  for (const unsigned d : {first, second})
  {
    const double side = part.upper[d] - part.lower[d];
    centre[d] = part.lower[d] + side * (place[d] < 0 ? 0.5 : place[d]);
    variance[d] = place[d] < 0 ? side * side / 12 : 0;
    weight *= side;
  }
  const double side = part.upper[axis] - part.lower[axis];
  for (unsigned k = 1; k < breaks.size(); ++k)
  {
    const double t = (breaks[k - 1] + breaks[k]) / 2, length = side * (breaks[k] - breaks[k - 1]);
    unsigned winner = 0;
    while (winner < parabolas.size() &&
           !(parabolas[winner][0] + t * (parabolas[winner][1] + t * parabolas[winner][2]) < 0))
      ++winner;
    centre[axis] = part.lower[axis] + side * t;
    variance[axis] = length * length / 12;
    result->add(winner < candidates.size() ? candidates[winner].material : rest, weight * length,
                centre, variance);
  }
}
} // namespace kerf::grid
