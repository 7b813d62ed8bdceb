#include <kerf/base/log.h>
#include <kerf/method/features.h>

#include "../input/problems.h"
#include "material/material_law.h"
#include "results/cell_algebra.h"

namespace kerf::test
{
using testing::Contains;
using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pointwise;

namespace
{
using Entries = std::vector<std::string>;

const std::string ply = "Material a/Engineering constants=140; 10; 8; 0.3; 0.25; 0.45; 5; 4; 3";
const Coordinates somewhere{0.3, 0.4, 0.2};
const MaterialLaw::Sample sample{0, 1, somewhere.data()};

Problem problem_of(const Entries &entries)
{
  return parse("", entries);
}

Record record_of(const voigt::Stiffness<> &stiffness)
{
  Record record;
  for (const auto &row : stiffness)
    record.effective_tensor.emplace_back(row.begin(), row.end());
  return record;
}

/// The engineering constants of the first material, in x, y, z.
std::map<std::string, double> constants_of(const Problem &problem,
                                           const MaterialLaw::Sample &where = sample)
{
  const NamedNumbers list =
      engineering_constants(problem, record_of(MaterialLaw(problem, 0).stiffness(where)[0]));
  return {list.begin(), list.end()};
}

Features features_of(const Problem &problem)
{
  Features features;
  for (const Demand &demand : demands_of(problem))
    features.insert(demand.feature);
  return features;
}
} // namespace

TEST(Laws, EngineeringConstantsComeBackFromTheStiffness)
{
  auto found = constants_of(problem_of({"Dimension=3", ply}));
  for (const auto &[name, value] : NamedNumbers{{"Young modulus x", 140},
                                                {"Young modulus y", 10},
                                                {"Young modulus z", 8},
                                                {"Poisson ratio xy", 0.3},
                                                {"Poisson ratio yx", 0.3 * 10 / 140},
                                                {"Poisson ratio xz", 0.25},
                                                {"Poisson ratio yz", 0.45},
                                                {"shear modulus xy", 5},
                                                {"shear modulus xz", 4},
                                                {"shear modulus yz", 3}})
    EXPECT_NEAR(found.at(name), value, 1e-11) << name;

  found = constants_of(
      problem_of({"Dimension=3", "Material a/Engineering constants=140; 10; 0.3; 0.25; 5",
                  "Material a/Axis 1=0; 0; 7"}));
  EXPECT_NEAR(found.at("Young modulus z"), 140, 1e-11);
  EXPECT_NEAR(found.at("Poisson ratio zx"), 0.3, 1e-13);
  EXPECT_NEAR(found.at("shear modulus xy"), 4, 1e-13);
}

TEST(Laws, ATurnedPlyHasItsOffAxisModulus)
{
  const Problem problem = problem_of({"Plane=stress", ply, "Material a/Axis 1=x; y; 0"});
  const MaterialLaw law(problem, 0);
  EXPECT_FALSE(law.has_constant_moduli());
  voigt::Stiffness<> stiffness = law.stiffness_in_force(sample)[0];
  EXPECT_GT(stiffness[0][5], 0);
  voigt::release(1, stiffness);
  voigt::release(5, stiffness);
  const double c2 = 0.36, s2 = 0.64;
  EXPECT_NEAR(1 / stiffness[0][0], c2 * c2 / 140 + s2 * s2 / 10 + c2 * s2 * (1. / 5 - 0.6 / 140),
              1e-14);
  const Coordinates centre{};
  EXPECT_NO_THROW(law.stiffness({0, 1, centre.data()}));
}

TEST(Laws, AnIsotropicTensorIsItsOwnStandIn)
{
  for (const std::string plane : {"Plane=strain", "Plane=stress"})
  {
    const Problem plain = problem_of({plane, "Material a/Lambda=3", "Material a/Mu=2"});
    const Problem cubic =
        problem_of({plane, "Material a/Stiffness tensor=7; 3; 2", "Material a/Axis 1=1; 2; 3"});
    EXPECT_THAT(values_at(cubic.materials[0].moduli, {}),
                Pointwise(DoubleNear(1e-14), values_at(plain.materials[0].moduli, {})));
    for (const auto tensor : {&MaterialLaw::stiffness, &MaterialLaw::stiffness_in_force})
      for (unsigned i = 0; i < 6; ++i)
        EXPECT_THAT((MaterialLaw(cubic, 0).*tensor)(sample)[0][i],
                    Pointwise(DoubleNear(1e-13), (MaterialLaw(plain, 0).*tensor)(sample)[0][i]));
  }
}

TEST(Laws, TheExactStressFollowsTheSameLaw)
{
  for (const std::string plane : {"Plane=strain", "Plane=stress"})
    for (const Entries &moduli : {Entries{ply}, Entries{"Material a/Lambda=3", "Material a/Mu=2"}})
    {
      Entries entries{plane,
                      "Temperature=5 + 10*x",
                      "Reference temperature=2",
                      "Material a/Axis 1=1; y; 0.5",
                      "Material a/Thermal expansion=0.1; 0.2; 0.4",
                      "Material a/Eigenstrain=0.3; 0.1; 0.2",
                      "Material a/Exact solution=x + 2*y; 3*y"};
      entries.insert(entries.end(), moduli.begin(), moduli.end());
      const Problem problem = problem_of(entries);
      const MaterialLaw law(problem, 0);
      voigt::Vector<> strain{1, 3, 0, 0, 0, 2};
      for (unsigned k = 0; k < 6; ++k)
        strain[k] -= law.stress_free_strain(sample)[0][k];
      const voigt::Vector<> stress = voigt::product(law.stiffness_in_force(sample)[0], strain);
      const std::vector<double> exact = values_at(problem.materials[0].exact, somewhere);
      EXPECT_THAT((std::array{exact[6], exact[9], exact[7]}),
                  Pointwise(DoubleNear(1e-11), {stress[0], stress[1], stress[5]}));
    }
}

TEST(Laws, GrainsTakeBungesAngles)
{
  const Folder folder;
  const Problem problem = problem_of(
      {"Physics=diffusion", "Material a/Conductivity=5; 1", "Material a/Image file=a.tif",
       "Material a/Image labels=all",
       "Material a/Orientations file=" +
           folder.write("a.csv", "label,phi1,Phi,phi2\n7,30,0,0\n8,90,90,90\n").string()});
  const MaterialLaw law(problem, 0);
  const voigt::Square<> turned = law.conductivity({7, 1, somewhere.data()})[0];
  EXPECT_NEAR(turned[0][0], 4, 1e-14);
  EXPECT_NEAR(turned[0][1], std::sqrt(3), 1e-14);
  EXPECT_NEAR(law.conductivity({8, 1, somewhere.data()})[0][2][2], 5, 1e-14);
  EXPECT_THAT(refusal([&] { law.conductivity(sample); }), HasSubstr("no row for it"));
  EXPECT_THAT(refusal([] { parse_orientations("label,phi1\n1,0\n1,9", "a.csv", 2); }),
              HasSubstr("a.csv:3: the label 1 has a row already"));
}

TEST(Laws, AxesFollowFibresRoundTheCell)
{
  const Folder folder;
  const std::string fibres =
      "x0,y0,z0,x1,y1,z1,r\n0.3,0.7,0.2,0.3,1.2,0.2,0.05\n0,0.3,0.2,1,0.3,0.2,0.05";
  const Problem problem = problem_of(
      {"Dimension=3", "Analysis=homogenization", ply, "Material a/Axis 1=fibre",
       "Material a/Shapes file=" + folder.write("a.csv", fibres).string(), "Material b/Void=true"});
  const Coordinates wrapped{0.3, 0.19, 0.2};
  EXPECT_NEAR(constants_of(problem, {0, 1, wrapped.data()}).at("Young modulus y"), 140, 1e-11);
  EXPECT_NEAR(constants_of(problem).at("Young modulus x"), 140, 1e-11);
}

TEST(Laws, ThermoelasticityHoldsAProblemOfConduction)
{
  const Problem problem = problem_of(
      {"Physics=thermoelasticity", ply, "Material a/Conductivity=2; 4",
       "Material a/Thermal expansion=1", "Material a/Source=1; 2", "Material a/Heat source=7",
       "Boundary xmin/Displacement=0; 0", "Boundary xmin/Convection=25; 20"});
  const Problem &heat = *problem.conduction;
  EXPECT_THAT(values_at(problem.materials[0].source, {}), ElementsAre(1, 2));
  EXPECT_THAT(values_at(heat.materials[0].source, {}), ElementsAre(7));
  EXPECT_THAT(values_at(heat.materials[0].anisotropic_moduli, {}), ElementsAre(2, 4, 4));
  EXPECT_THAT(values_at(heat.boundaries.at("xmin").convection, {}), ElementsAre(25, 20));
  EXPECT_FALSE(heat.boundaries.at("xmin").fixed[0]);
  EXPECT_EQ(features_of(problem),
            (Features{Feature::elasticity, Feature::diffusion, Feature::anisotropy,
                      Feature::thermal_expansion, Feature::thermoelasticity, Feature::convection}));
  EXPECT_EQ(parse(problem.parameters_as_used).parameters_as_used, problem.parameters_as_used);
}

TEST(Laws, AMixedLoadIsSolvedFromTheTensor)
{
  const Problem problem = problem_of({"Plane=generalized", "Analysis=cell", "Sides=mirrored", ply,
                                      "Load/Mean strain=0.01; free; free; free; free; free",
                                      "Load/Mean stress=0; 0; 0; 0; 0; 2"});
  EXPECT_THAT(features_of(problem),
              testing::IsSupersetOf(
                  {Feature::cell_loads, Feature::other_sides, Feature::generalized_plane}));
  Table tensor = record_of(MaterialLaw(problem, 0).stiffness(sample)[0]).effective_tensor;
  const MeanState state = solve_cell_load(*problem.cell_load, tensor, {}, 1e-9);
  EXPECT_THAT(state.strain, Pointwise(DoubleNear(1e-13), {0.01, -0.003, -0.0025, 0., 0., 0.4}));
  EXPECT_THAT(state.stress, Pointwise(DoubleNear(1e-13), {1.4, 0., 0., 0., 0., 2.}));
  tensor[5][5] = 0;
  EXPECT_THAT(refusal([&] { solve_cell_load(*problem.cell_load, tensor, {}, 1e-9); }),
              HasSubstr("cannot carry"));
}

TEST(Laws, LabelsAndImageSettingsAreRead)
{
  const Problem problem =
      problem_of({ply, "Material a/Image file=a.tif", "Material a/Image labels=-3--2, 1, 4 - 9",
                  "Image/Crop=2:10, :7", "Image/Voxel size=2, 3", "Image/Channel=1"});
  using Range = Region::Labels::Range;
  EXPECT_THAT(problem.materials[0].region.image_labels->ranges,
              ElementsAre(Range{-3, -2}, Range{1, 1}, Range{4, 9}));
  EXPECT_THAT(problem.image.crop, ElementsAre(ElementsAre(2, 10), ElementsAre(0, 7)));
  EXPECT_THAT(*problem.image.voxel_size, ElementsAre(2, 3, 0));
  const Problem again = parse(problem.parameters_as_used);
  EXPECT_TRUE(again.mesh.cells_are_default && again.solver.tolerance_is_default);
}

TEST(Laws, OneEigenstrainWarnsInPlaneStrain)
{
  const std::size_t n_before = log::warnings().size();
  problem_of({ply, "Material a/Eigenstrain=1; 1; 0"});
  problem_of({ply, "Plane=stress", "Material a/Eigenstrain=1"});
  EXPECT_EQ(log::warnings().size(), n_before);
  problem_of({ply, "Material a/Eigenstrain=1"});
  EXPECT_THAT(log::warnings(), Contains(HasSubstr("set Thermal expansion")));
}

TEST(Laws, MistakesAreRefusedWithTheReason)
{
  const std::string constants = "Material a/Engineering constants=",
                    image = "Material a/Image file=a.tif";
  for (const auto &[entries, reason] : std::vector<std::pair<Entries, std::string>>{
           {{constants + "10; 140; 0.3; 0.3; 5"},
            "nu12 = 0.3 must be smaller in size than sqrt(E1/E2)"},
           {{constants + "1; 1; 0.5; 0.5; 1"}, "change of volume"},
           {{constants + "1; 1; 0.2; 0.2; 0"}, "G12 = 0 must be above 0"},
           {{constants + "1; 2; 3"}, "Write 5 or 9"},
           {{"Material a/Stiffness tensor=1; 2; 1"}, "C11 > C12"},
           {{ply, "Material a/Mu=1"}, "twice over"},
           {{ply, "Material a/Axis 1=0; 0; 0"}, "no length"},
           {{ply, "Material a/Axis 2=2; 0; 0"}, "parallel"},
           {{ply, "Material a/Axis 1=fibre"}, "Set a Shapes file"},
           {{ply, "Material a/Orientations file=a.csv"}, "Image labels too"},
           {{ply, "Material a/Heat source=1"}, "only for Physics = thermoelasticity"},
           {{ply, "Sides=mirrored"}, "sides of a cell"},
           {{ply, "Load/Mean strain=1; 0; 0"}, "Set Analysis = cell"},
           {{ply, "Analysis=cell", "Load/Mean strain=1; 0; 0", "Load/Mean stress=1; 0; 0"},
            "already held"},
           {{ply, "Analysis=homogenization", "Temperature=1"}, "static or cell"},
           {{ply, "Physics=thermoelasticity", "Material a/Conductivity=1"},
            "level of the temperature"},
           {{ply, "Physics=thermoelasticity"}, "no conductivity"},
           {{ply, image, "Material a/Image labels=9-4"}, "no rising range"},
           {{ply, image, "Material a/Image labels=1.5"}, "whole numbers"},
           {{ply, image, "Material a/Image labels=1", "Material a/Image threshold=1"}, "Keep one"},
           {{ply, image, "Material a/Image labels=1", "Image/Smoothing=1"}, "never blurred"},
           {{ply, image, "Image/Crop=5:5, 0:3"}, "is empty"},
           {{ply, image, "Image/Voxel size=1", "Mesh/Upper corner=1, 1"}, "Keep one"},
           {{ply, "Image/Channel=0"}, "no material has an Image file"}})
    EXPECT_THAT(refusal([&, &given = entries] { problem_of(given); }), HasSubstr(reason));

  const Problem varying = problem_of({"Material a/Stiffness tensor=1; 4*x; 1"});
  EXPECT_THAT(refusal([&] { MaterialLaw(varying, 0).stiffness(sample); }),
              HasSubstr("not positive definite at (0.3, 0.4)"));
}
} // namespace kerf::test
