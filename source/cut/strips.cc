#include "strips.h"

namespace kerf::cut
{
namespace
{
/// A tile is halved so often at most; what is then left of a singular point is 1e-8 of the side.
constexpr unsigned max_halvings = 13;
constexpr std::size_t max_tiles = 48;      ///< Of one size.
constexpr double negligible_width = 1e-14; ///< Of a side: the rounding of a root.
/// Two curves that are nowhere further apart are one, seen from both sides of a face.
constexpr double same_curve = 10 * negligible_width;
/// Curves that cross this near to a span's end enclose a negligible area beyond.
constexpr double at_end = 1e-9;

/// Sorts, and adds the ends.
void complete(const double from, const double to, std::vector<double> &ticks)
{
  ticks.insert(ticks.end(), {from, to});
  std::sort(ticks.begin(), ticks.end());
}
} // namespace

Strips::Strips(std::vector<Bernstein> all_curves, const unsigned dim, const unsigned axis,
               const double monotony)
    : curves(std::move(all_curves))
{
  const unsigned along = axis == 0 ? 1 : 0;
  if (dim == 3)
  {
    add_tiles(along, axis == 2 ? 1 : 2, monotony);
    return;
  }
  std::vector<double> ticks;
  for (const Bernstein &curve : curves)
    curve.along(along, {}).add_roots(ticks);
  complete(0, 1, ticks);
  for (std::size_t i = 1; i < ticks.size(); ++i)
    if (ticks[i] - ticks[i - 1] > negligible_width)
    {
      Strip &strip = strips.emplace_back(Strip{along, none, {}});
      strip.tile.lower[along] = ticks[i - 1];
      strip.tile.upper[along] = ticks[i];
      strip.middle[along] = (ticks[i - 1] + ticks[i]) / 2;
      strip.area = ticks[i] - ticks[i - 1];
    }
}

void Strips::add_tiles(const unsigned a, const unsigned b, const double monotony)
{
  std::vector<Box> tiles{{{}, {1, 1, 1}}};
  for (unsigned depth = 0; !tiles.empty(); ++depth)
  {
    const bool is_last = depth == max_halvings || tiles.size() > max_tiles;
    for (const Box &tile : std::exchange(tiles, {}))
    {
      std::vector<unsigned> live;
      std::array<double, 2> worst{1, 1}; // As graphs over b, and over a.
      for (unsigned c = 0; c < curves.size(); ++c)
        if (const Bernstein part = curves[c].on(tile); part.sign() == 0)
        {
          live.push_back(c);
          for (unsigned i = 0; i < 2; ++i)
            if (const unsigned across = i == 0 ? a : b; part.varies_along(across))
              worst[i] = std::min(worst[i], part.monotony(across));
        }
      if (is_last || std::max(worst[0], worst[1]) >= monotony)
      {
        add_tile(tile, live, worst[0] > worst[1] ? b : a, worst[0] > worst[1] ? a : b);
        continue;
      }
      for (unsigned child = 0; child < 4; ++child)
      {
        Box &half = tiles.emplace_back(tile);
        ((child & 1U) != 0 ? half.lower : half.upper)[a] = (tile.lower[a] + tile.upper[a]) / 2;
        ((child & 2U) != 0 ? half.lower : half.upper)[b] = (tile.lower[b] + tile.upper[b]) / 2;
      }
    }
  }
}

void Strips::add_tile(const Box &tile, const std::vector<unsigned> &live, const unsigned along,
                      const unsigned across)
{
  const double from = tile.lower[along];
  const double to = tile.upper[along];
  std::vector<double> ticks;
  for (const unsigned c : live)
    for (const Coordinates &edge : {tile.lower, tile.upper})
      curves[c].along(along, edge).on(from, to).add_roots(ticks);
  for (double &tick : ticks)
    tick = from + (to - from) * tick;
  complete(from, to, ticks);

  for (std::size_t i = 1; i < ticks.size(); ++i)
  {
    if (ticks[i] - ticks[i - 1] <= negligible_width)
      continue;
    Strip span{along, across, tile};
    span.tile.lower[along] = ticks[i - 1];
    span.tile.upper[along] = ticks[i];
    span.middle[along] = (ticks[i - 1] + ticks[i]) / 2;
    std::vector<unsigned> graphs;
    for (const unsigned c : live)
      if (const Line line = curves[c].along(across, span.middle);
          (line.value(tile.lower[across]) < 0) != (line.value(tile.upper[across]) < 0))
        graphs.push_back(c);

    std::vector<double> crossings;
    add_crossings(span, graphs, crossings);
    complete(ticks[i - 1], ticks[i], crossings);
    for (std::size_t j = 1; j < crossings.size(); ++j)
    {
      Strip strip = span;
      strip.tile.lower[along] = crossings[j - 1];
      strip.tile.upper[along] = crossings[j];
      strip.middle[along] = (crossings[j - 1] + crossings[j]) / 2;
      std::vector<std::pair<double, unsigned>> levels{{tile.lower[across], none}};
      for (const unsigned c : graphs)
        levels.emplace_back(height(strip, c, strip.middle), c);
      std::sort(levels.begin() + 1, levels.end());
      levels.emplace_back(tile.upper[across], none);
      for (std::size_t k = 1; k < levels.size(); ++k)
        if (const double width = levels[k].first - levels[k - 1].first; width > negligible_width)
        {
          strip.edges = {levels[k - 1].second, levels[k].second};
          strip.middle[across] = levels[k].first - width / 2;
          strip.area = width * (crossings[j] - crossings[j - 1]);
          strips.push_back(strip);
        }
    }
  }
}

void Strips::add_crossings(const Strip &span, const std::vector<unsigned> &graphs,
                           std::vector<double> &ticks) const
{
  const double from = span.tile.lower[span.along];
  const double to = span.tile.upper[span.along];
  for (std::size_t i = 0; i < graphs.size(); ++i)
    for (std::size_t j = 0; j < i; ++j)
    {
      const auto gap = [&](const double position)
      {
        Coordinates point{};
        point[span.along] = position;
        return height(span, graphs[i], point) - height(span, graphs[j], point);
      };
      // A polynomial through samples of the gap has its roots to full precision only for lines;
      // what is left is of second order in the error, as the signed weights make up for the first.
      const bool is_straight = curves[graphs[i]].is_affine() && curves[graphs[j]].is_affine();
      const unsigned degree = is_straight ? 1 : Line::max_degree;
      std::vector<double> samples;
      double widest = 0;
      for (const double node : polynomials::nodes(degree))
      {
        widest = std::max(widest, std::abs(samples.emplace_back(gap(from + (to - from) * node))));
        if (samples.size() == 3 && widest < same_curve)
          break;
      }
      if (widest < same_curve)
        continue;
      std::vector<double> roots;
      Bernstein::interpolate(1, degree, samples).along(0, {}).add_roots(roots);
      for (const double root : roots)
        if (root > at_end && root < 1 - at_end)
          ticks.push_back(from + (to - from) * root);
    }
}

Coordinates Strips::corner(const Strip &strip, const unsigned index) const
{
  Coordinates point{};
  point[strip.along] = (index % 2 == 0 ? strip.tile.lower : strip.tile.upper)[strip.along];
  if (const unsigned edge = strip.edges[index / 2]; strip.across != none)
    point[strip.across] = edge != none
                              ? height(strip, edge, point)
                              : (index < 2 ? strip.tile.lower : strip.tile.upper)[strip.across];
  return point;
}

double Strips::height(const Strip &strip, const unsigned curve, const Coordinates &point) const
{
  return curves[curve]
      .along(strip.across, point)
      .root(strip.tile.lower[strip.across], strip.tile.upper[strip.across]);
}
} // namespace kerf::cut
