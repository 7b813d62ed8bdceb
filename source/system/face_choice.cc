#include <kerf/mesh/forest.h>
#include <kerf/system/face_choice.h>

namespace kerf
{
template <int dim>
FaceChoice::FaceChoice(const Discretization<dim> &discretization)
{
  const CutMesh<dim> &cuts = discretization.cuts;
  const Space &space = discretization.method.space;
  const auto *forest = dynamic_cast<const Forest<dim> *>(&cuts.mesh);
  if (forest == nullptr || space.integrated_faces != Space::Faces::next_to_cut ||
      !space.per_material)
    return;

  spared.resize(forest->n_cells());
  const auto ask = [&](const unsigned c)
  {
    const Cell<dim> cell = forest->cell(c);
    for (unsigned p = 0; p < std::min(cuts[c].pieces.size(), spared[c].size()); ++p)
      if (const Part<dim> part{cuts, cell, cuts[c].pieces[p], discretization.mean_gradient, 0, 0,
                               discretization.laws.get()};
          !part.material().is_void)
        spared[c][p] = (~discretization.method.needed_faces(part)).to_ulong();
  };
  parallel::together(
      [&]
      {
        for (unsigned c = 0; c < forest->n_owned_cells(); ++c)
          if (cuts[c].is_cut())
            ask(c);
          else
            spared[c].fill(0xFF);
      });
  forest->update_ghosts(spared.data(), sizeof(spared[0]));
}

template FaceChoice::FaceChoice(const Discretization<2> &);
template FaceChoice::FaceChoice(const Discretization<3> &);
} // namespace kerf
