#include "../input/problems.h"
#include "geometry/grey_image.h"
#include "geometry/image_box.h"
#include "geometry/label_image.h"

#include <numeric>

namespace kerf::test
{
using testing::ElementsAre;
using testing::HasSubstr;

namespace
{
Problem problem_with(const Folder &folder, const std::string &pgm, std::vector<std::string> entries)
{
  const std::string file = folder.write("a.pgm", pgm).string();
  entries.insert(entries.begin(),
                 {"Physics=diffusion", "Material a/Conductivity=1", "Material a/Image file=" + file,
                  "Material b/Conductivity=2", "Material b/Image file=" + file});
  return parse("", entries);
}

bool is_segmented(const std::function<double(int)> &value_at)
{
  std::vector<double> row;
  for (int i = 0; i < 200; ++i)
    row.push_back(value_at(i));
  geometry::GreySurvey survey;
  survey.add(row, row.size());
  return survey.is_segmented();
}
} // namespace

TEST(Labels, AreCroppedTurnedAndShared)
{
  const Folder folder;
  Problem problem = problem_with(folder, "P2 3 3 999\n1 900 7\n1 7 5\n2 2 2",
                                 {"Material a/Image labels=7", "Material b/Image labels=all",
                                  "Image/Crop=1:3, 0:2", "Image/Voxel size=0.5, 2"});
  fit_box_to_image(problem);
  EXPECT_THAT(problem.mesh.box.upper, ElementsAre(1, 4, 0));
  const auto images = geometry::read_label_images(problem);
  ASSERT_EQ(images[0], images[1]);
  std::vector<std::pair<std::int64_t, unsigned>> found;
  for (const std::uint32_t grain : images[0]->voxels)
    found.emplace_back(images[0]->grains[grain].label, images[0]->grains[grain].material);
  using testing::Pair;
  EXPECT_THAT(found, ElementsAre(Pair(7, 0), Pair(5, 1), Pair(900, 1), Pair(7, 0)));
}

TEST(Labels, ThatNoMaterialTakesAreNamed)
{
  const Folder folder;
  const Problem problem = problem_with(folder, "P2 6 1 9 1 2 4 5 6 9",
                                       {"Material a/Image labels=1", "Material b/Image labels=2"});
  EXPECT_THAT(refusal([&] { geometry::read_label_images(problem); }),
              HasSubstr("also stores 4-6, 9,"));
}

TEST(Labels, AreToldFromGreyValues)
{
  EXPECT_TRUE(is_segmented([](const int i) { return (i / 5) * (i / 5) % 31; }));
  EXPECT_FALSE(is_segmented([](const int i) { return i / 5; }));
  EXPECT_FALSE(is_segmented([](const int i) { return i * 37 % 101; }));
  EXPECT_FALSE(is_segmented(
      [](const int i) { return std::clamp(std::round(900 * std::sin(i / 3.)), -255., 255.); }));
}

TEST(Smoothing, OfAShareIsThatOfTheWhole)
{
  const Folder folder;
  for (const std::string analysis : {"Analysis=static", "Analysis=homogenization"})
  {
    const Problem problem = problem_with(folder, "P2 2 7 99 1 20 3 44 5 6 70 8 9 10 31 12 13 94",
                                         {analysis, "Material c/Void=true", "Image/Smoothing=1.2"});
    image::Scan scan(problem.materials[0].region, problem);
    const std::vector<float> whole = geometry::depth_below(30, scan, 0, 7, problem).data;
    EXPECT_THAT(
        geometry::depth_below(30, scan, 4, 3, problem).data,
        testing::Pointwise(testing::FloatNear(1e-5), std::vector(whole.begin() + 8, whole.end())));
    EXPECT_NEAR(std::accumulate(whole.begin(), whole.end(), 0.), 14 * 30 - 326, 1e-4);
  }
}
} // namespace kerf::test
