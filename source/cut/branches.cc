#include "branches.h"

#include <kerf/base/index_table.h>
#include <kerf/base/parallel.h>
#include <kerf/mesh/nodes.h>

#include "base/disjoint_sets.h"

namespace kerf::cut
{
namespace
{
/// A *use* is an entity of a piece. Its name is the same on any number of ranks, and 0 far from any
/// cut, where the cells round an entity are all of one piece.
using Name = std::uint64_t;

struct Place
{
  Site site;
  std::uint64_t label_and_kind;
};

/// Two uses of a place that are joined, or one that is there at all.
struct Report
{
  Place place;
  Name name;
  Name other;
};

/// Numbers the sets of joined uses at each place by their least names, for each of the @p reports.
std::vector<std::vector<std::uint8_t>> number_sets(const std::vector<std::vector<Report>> &reports)
{
  IndexTable<Place> places;
  IndexTable<std::array<std::uint64_t, 2>> uses; // A place and a name.
  std::vector<std::array<unsigned, 2>> pairs;
  for (const std::vector<Report> &message : reports)
    for (const auto &[place, name, other] : message)
    {
      const unsigned index = places.insert(place);
      const unsigned first = uses.insert({index, name});
      pairs.push_back({first, other == name ? first : uses.insert({index, other})});
    }
  DisjointSets sets(uses.size());
  for (const auto [a, b] : pairs)
    sets.join(a, b);

  std::vector<Name> least(uses.size(), ~Name{0});
  for (unsigned use = 0; use < uses.size(); ++use)
    least[sets.least(use)] = std::min(least[sets.least(use)], uses.keys()[use][1]);
  std::vector<unsigned> n_sets(places.size());
  for (unsigned use = 0; use < uses.size(); ++use)
    n_sets[uses.keys()[use][0]] += sets.least(use) == use ? 1 : 0;
  std::vector<std::tuple<std::uint64_t, Name, unsigned>> rivals;
  for (unsigned use = 0; use < uses.size(); ++use)
    if (sets.least(use) == use && n_sets[uses.keys()[use][0]] > 1)
      rivals.emplace_back(uses.keys()[use][0], least[use], use);
  std::sort(rivals.begin(), rivals.end());
  std::vector<std::uint8_t> numbers(uses.size());
  for (std::size_t i = 1; i < rivals.size(); ++i)
    if (std::get<0>(rivals[i]) == std::get<0>(rivals[i - 1]))
      numbers[std::get<2>(rivals[i])] =
          std::min(numbers[std::get<2>(rivals[i - 1])] + 1, UINT8_MAX);

  std::vector<std::vector<std::uint8_t>> answers;
  auto pair = pairs.begin();
  for (const std::vector<Report> &message : reports)
    for (std::uint8_t &answer : answers.emplace_back(message.size()))
      answer = numbers[sets.least((*pair++)[0])];
  return answers;
}

/// Each rank joins the uses that it sees, and the rank that a place hashes to joins those of all.
/// One layer of ghosts would not do where a node hangs: it then stands for cells it does not touch.
template <int dim>
class BranchFinder
{
public:
  BranchFinder(const CutMesh<dim> &cuts, const GhostExchange &ghosts)
      : cuts(cuts), mesh(cuts.mesh), n(cuts.n_entities()),
        interior(cuts.settings.simplices ? n - 1 : n / 2), is_near(mesh.n_cells()),
        first_use(mesh.n_cells(), none)
  {
    for (unsigned c = 0; c < mesh.n_owned_cells(); ++c)
      if (cuts[c].is_cut())
      {
        is_near[c] = 1;
        for (const unsigned other : mesh.touching(c))
          is_near[other] = 1;
      }
    is_mirror.resize(mesh.n_owned_cells());
    ghosts.run(
        [&](const Archive &archive, const unsigned c)
        {
          if (!archive.is_reading)
            is_mirror[c] = true;
        });
    for (unsigned c = 0; c < mesh.n_owned_cells(); ++c)
      if (is_mirror[c] && is_near[c] == 0)
        for (const unsigned other : mesh.touching(c))
          is_near[c] |= cuts[other].is_cut() ? 1 : 0;
    ghosts.run([&](Archive &archive, const unsigned c) { archive(is_near[c]); });
  }

  std::vector<std::vector<std::uint8_t>> run()
  {
    std::vector<std::array<unsigned, 2>> pairs;
    for (unsigned c = 0; c < mesh.n_owned_cells(); ++c)
      if (is_near[c] != 0)
        add_pairs(mesh.cell(c), pairs);
    DisjointSets sets(n_uses);
    for (const auto [a, b] : std::exchange(pairs, {}))
      sets.join(a, b);

    // The first use of a set that is owned and near speaks for it.
    std::vector<Report> reports;
    std::vector<unsigned> report_of(n_uses, none);
    for_each_use(
        [&](const Cell<dim> &cell, const Piece<dim> &piece, const unsigned entity,
            const unsigned use)
        {
          unsigned &report = report_of[sets.least(use)];
          if (report != none || !is_own(cell.index))
            return;
          report = reports.size();
          const Site site = entity_site(mesh, cell, entity);
          const bool is_face = cell.is_simplex && entity > dim;
          reports.push_back({{mesh.lattice() != nullptr ? mesh.lattice()->wrapped(site) : site,
                              2 * std::uint64_t{piece.label} + (is_face ? 1 : 0)},
                             ~Name{0},
                             0});
        });
    std::vector<std::pair<unsigned, Name>> shared;
    for_each_use(
        [&](const Cell<dim> &cell, const Piece<dim> &piece, const unsigned entity,
            const unsigned use)
        {
          const unsigned report = report_of[sets.least(use)];
          if (report == none)
            return;
          const Name name =
              is_near[cell.index] == 0 ? 0 : ((cell.id + 1) << 12U | piece.number) << 5U | entity;
          reports[report].name = reports[report].other = std::min(reports[report].name, name);
          if (cell.index >= mesh.n_owned_cells() || is_mirror[cell.index])
            shared.emplace_back(report, name);
        });
    const std::vector<std::uint8_t> numbers = ask(reports, shared);

    std::vector<std::vector<std::uint8_t>> result(mesh.n_cells());
    const auto set = [&](const unsigned c, const unsigned index, const unsigned number)
    {
      result[c].resize(cuts[c].pieces.size() * n);
      result[c][index] = std::min(number, 255U);
    };
    for (const unsigned c : used)
      for (unsigned i = 0; i < cuts[c].pieces.size() * n && is_own(c); ++i)
        if (const unsigned report = report_of[sets.least(first_use[c] + i)];
            report != none && numbers[report] != 0)
          set(c, i, numbers[report]);
        else if (const auto &pieces = cuts[c].pieces; i % n == interior)
          if (const unsigned n_before =
                  std::count_if(pieces.begin(), pieces.begin() + i / n,
                                [&](auto &p) { return p.label == pieces[i / n].label; });
              n_before > 0)
            set(c, i, n_before);
    return result;
  }

private:
  bool is_own(const unsigned c) const { return c < mesh.n_owned_cells() && is_near[c] != 0; }
  bool is_void(const Piece<dim> &piece) const
  {
    return cuts.regions.problem.materials[piece.material].is_void;
  }

  unsigned first_use_of(const unsigned c)
  {
    if (first_use[c] == none)
    {
      first_use[c] = std::exchange(n_uses, n_uses + cuts[c].pieces.size() * n);
      used.push_back(c);
    }
    return first_use[c];
  }

  /// Calls visit(cell, piece, entity, use) for the entities that cells can share.
  template <typename Visit>
  void for_each_use(const Visit &visit) const
  {
    for (const unsigned c : used)
    {
      const Cell<dim> cell = mesh.cell(c);
      for (const Piece<dim> &piece : cuts[c].pieces)
        for (unsigned entity = 0; entity < n && !is_void(piece); ++entity)
          if (entity != interior)
            visit(cell, piece, entity, first_use[c] + cuts[c].index_of(piece) * n + entity);
    }
  }

  /// The entities of @p cell and of @p other, which lies across @p face, that are the same.
  std::vector<std::array<unsigned, 2>> common_entities(const Cell<dim> &cell, const unsigned face,
                                                       const Cell<dim> &other,
                                                       const unsigned other_face) const
  {
    std::vector<std::array<unsigned, 2>> common;
    if (cell.is_simplex)
    {
      const Tensor<1, dim> shift = mesh.shift(cell, face, other, other_face);
      common.push_back({dim + 1 + face, dim + 1 + other_face});
      for (unsigned v = 0; v <= dim; ++v)
        if (const auto gap = [&](const Point<dim> &vertex)
            { return vertex.distance_square(cell.vertices[v] + shift); };
            v != face)
          common.push_back(
              {v, static_cast<unsigned>(
                      std::min_element(other.vertices.begin(), other.vertices.begin() + dim + 1,
                                       [&](auto &a, auto &b) { return gap(a) < gap(b); }) -
                      other.vertices.begin())});
      return common;
    }
    const unsigned axis = face / 2;
    const unsigned stride = power(3, axis);
    if (!cell.hanging.any() && !other.hanging.any())
    {
      for (unsigned e = 0; e < n; ++e)
        if (e / stride % 3 == 2 * (face % 2))
          common.push_back({e, face % 2 == 0 ? e + 2 * stride : e - 2 * stride});
      return common;
    }
    const std::int64_t period = face % 2 == 0 ? cell.sites.front()[axis] - other.sites.back()[axis]
                                              : cell.sites.back()[axis] - other.sites.front()[axis];
    std::array<Site, power(3, dim)> sites{};
    for (unsigned e = 0; e < n; ++e)
      (sites[e] = node_site(other, 2, e))[axis] += period;
    for (unsigned e = 0; e < n; ++e)
      if (const auto found = std::find(sites.begin(), sites.end(), node_site(cell, 2, e));
          found != sites.end())
        common.push_back({e, static_cast<unsigned>(found - sites.begin())});
    return common;
  }

  void add_pairs(const Cell<dim> &cell, std::vector<std::array<unsigned, 2>> &pairs)
  {
    const unsigned first = first_use_of(cell.index);
    for (unsigned face = 0; face < cell.n_faces(); ++face)
      for (const Neighbor &neighbor : mesh.neighbors(cell.index, face))
      {
        if (neighbor.cell < cell.index && is_own(neighbor.cell))
          continue; // It has added these.
        const auto common = common_entities(cell, face, mesh.cell(neighbor.cell), neighbor.face);
        for (const Joint &joint : cuts.joints(cell.index, face, neighbor))
          for (const auto [here, there] : common)
            pairs.push_back({first + joint.here * n + here,
                             first_use_of(neighbor.cell) + joint.there * n + there});
      }
  }

  /// The number of each of the @p reports, whose sets also hold the @p shared names. Collective.
  static std::vector<std::uint8_t> ask(const std::vector<Report> &reports,
                                       const std::vector<std::pair<unsigned, Name>> &shared)
  {
    const unsigned n_ranks = parallel::n_ranks();
    std::vector<unsigned> registrars;
    std::vector<std::vector<Report>> messages(n_ranks);
    for (const Report &report : reports)
      messages[registrars.emplace_back((hash_of(report.place) >> 40U) % n_ranks)].push_back(report);
    for (const auto &[report, name] : shared)
      messages[registrars[report]].push_back({reports[report].place, reports[report].name, name});
    const std::vector<std::vector<std::uint8_t>> answers =
        parallel::exchange(number_sets(parallel::exchange(messages)));
    std::vector<std::size_t> next(n_ranks);
    std::vector<std::uint8_t> numbers(reports.size());
    for (std::size_t r = 0; r < reports.size(); ++r)
      numbers[r] = answers[registrars[r]][next[registrars[r]]++];
    return numbers;
  }

  const CutMesh<dim> &cuts;
  const Mesh<dim> &mesh;
  unsigned n; ///< Entities of a cell.
  unsigned interior;
  std::vector<std::uint8_t> is_near; ///< Whether a cell is cut, or touches one that is.
  std::vector<bool> is_mirror;       ///< Whether an owned cell is another rank's ghost.
  std::vector<unsigned> first_use;
  std::vector<unsigned> used; ///< The cells that have uses.
  unsigned n_uses = 0;
};
} // namespace

template <int dim>
Site entity_site(const Mesh<dim> &mesh, const Cell<dim> &cell, const unsigned entity)
{
  return cell.is_simplex && entity > dim ? mesh.face_site(cell, entity - dim - 1)
                                         : node_site(cell, 2, entity);
}

template <int dim>
std::vector<std::vector<std::uint8_t>> find_branches(const CutMesh<dim> &cuts,
                                                     const GhostExchange &ghosts)
{
  std::vector<std::vector<std::uint8_t>> branches = BranchFinder<dim>(cuts, ghosts).run();
  ghosts.run([&](Archive &archive, const unsigned c) { archive(branches[c]); });
  return branches;
}

template Site entity_site(const Mesh<2> &, const Cell<2> &, unsigned);
template Site entity_site(const Mesh<3> &, const Cell<3> &, unsigned);
template std::vector<std::vector<std::uint8_t>> find_branches(const CutMesh<2> &,
                                                              const GhostExchange &);
template std::vector<std::vector<std::uint8_t>> find_branches(const CutMesh<3> &,
                                                              const GhostExchange &);
} // namespace kerf::cut
