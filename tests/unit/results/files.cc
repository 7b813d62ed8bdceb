#include <kerf/results/files.h>
#include <kerf/results/picture.h>

#include "results/csv_text.h"
#include "writer_fixtures.h"

#include <gmock/gmock.h>
#include <sys/resource.h>

#include <csignal>
#include <cstring>

namespace kerf::test
{
namespace
{
using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::ThrowsMessage;

using Files = InScratchDirectory;
using PictureFile = InScratchDirectory;

/// Makes writes beyond the first bytes of a file fail, as a full disk would.
class FileSizeLimit
{
public:
  explicit FileSizeLimit(const rlim_t n_bytes) : old_handler(std::signal(SIGXFSZ, SIG_IGN))
  {
    getrlimit(RLIMIT_FSIZE, &old_limit);
    const rlimit limit{n_bytes, old_limit.rlim_max};
    setrlimit(RLIMIT_FSIZE, &limit);
  }

  ~FileSizeLimit()
  {
    setrlimit(RLIMIT_FSIZE, &old_limit);
    std::signal(SIGXFSZ, old_handler);
  }

private:
  sighandler_t old_handler;
  rlimit old_limit{};
};

Picture square_and_triangle()
{
  return {{{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {2, 0, 0}},
          {Picture::Shape::square, Picture::Shape::triangle},
          {0, 1, 2, 3, 1, 4, 2},
          {{"a<b", 1, {5, 6, 7, 8, 9}}}};
}

/// Follows the offset of the array with this name into the file's binary section.
template <typename T>
std::vector<T> array_in(const std::string &vtu, const std::string &name)
{
  const std::string key = "offset='";
  const std::size_t offset =
      std::stoul(vtu.substr(vtu.find(key, vtu.find("Name='" + name + "'")) + key.size()));
  const char *start = &vtu.at(vtu.find('_', vtu.find("<AppendedData")) + 1 + offset);
  std::uint64_t n_bytes = 0;
  std::memcpy(&n_bytes, start, sizeof(n_bytes));
  std::vector<T> values(n_bytes / sizeof(T));
  std::memcpy(values.data(), start + sizeof(n_bytes), n_bytes);
  return values;
}

TEST_F(Files, WritingReplacesTheFileAndLeavesNoOther)
{
  write_atomically(directory / "results", "the first, longer contents");
  write_parts_atomically(directory / "results", {"se", "", "cond"});
  EXPECT_EQ(contents_of("results"), "second");
  EXPECT_THAT(listing(), ElementsAre("results"));
}

TEST_F(Files, FailureInMidWriteKeepsTheOldContents)
{
  write_atomically(directory / "results", "old");
  const auto overflow = [&]
  {
    const FileSizeLimit limit(10);
    write_atomically(directory / "results", std::string(100, 'x'));
  };
  EXPECT_THAT(overflow, ThrowsMessage<RunError>(AllOf(HasSubstr("results"), HasSubstr("large"))));
  EXPECT_EQ(contents_of("results"), "old");
  EXPECT_THAT(listing(), ElementsAre("results"));
}

TEST_F(Files, PreparingCreatesTheDirectoryAndKeepsEarlierOutput)
{
  OutputSettings output;
  output.directory = directory / "a b" / "c";
  prepare_output_directory(output);
  EXPECT_TRUE(std::filesystem::is_empty(output.directory));
  write_atomically(output.directory / "results", "earlier");
  prepare_output_directory(output);
  EXPECT_EQ(contents_of("a b/c/results"), "earlier");
}

TEST_F(Files, AnUnwritableDirectoryIsAnInputError)
{
  write_atomically(directory / "file", "");
  OutputSettings output;
  output.directory_origin = {"plate.prm", 7, ""};
  const auto is_refused = ThrowsMessage<InputError>(HasSubstr("plate.prm:7"));

  output.directory = directory / "file";
  EXPECT_THAT([&] { prepare_output_directory(output); }, is_refused);

  output.directory = directory;
  const auto prepare_on_full_disk = [&]
  {
    const FileSizeLimit limit(0);
    prepare_output_directory(output);
  };
  EXPECT_THAT(prepare_on_full_disk, is_refused);
}

TEST_F(PictureFile, HoldsTheArraysAndTheNames)
{
  write_picture(square_and_triangle(), {"A", "<>"}, directory / "solution-v1.2-0");
  ASSERT_THAT(listing(), ElementsAre("solution-v1.2-0.vtu"));
  const std::string vtu = contents_of("solution-v1.2-0.vtu");
  EXPECT_EQ(array_in<unsigned>(vtu, "connectivity"), square_and_triangle().corners);
  EXPECT_THAT(array_in<unsigned>(vtu, "offsets"), ElementsAre(4, 7));
  EXPECT_THAT(array_in<std::uint8_t>(vtu, "types"), ElementsAre(9, 5));
  EXPECT_THAT(array_in<float>(vtu, "a&#60;b"), ElementsAre(5, 6, 7, 8, 9));
  EXPECT_THAT(vtu, HasSubstr("Name='&#60;&#62;' NumberOfTuples='1' format='ascii'>1<"));
}

TEST_F(PictureFile, WithoutShapesReplacesAnEarlierOneByNone)
{
  write_picture(square_and_triangle(), {"A"}, directory / "interface");
  write_picture({}, {"A"}, directory / "interface");
  EXPECT_THAT(listing(), IsEmpty());
}

TEST(CsvText, IsOneCellAndNoFormula)
{
  EXPECT_EQ(csv_text("a,\"b\""), R"("a,""b""")");
  EXPECT_EQ(csv_text("=1+2"), R"("'=1+2")");
}

TEST_F(PictureFile, IsNotWrittenIfItsSizesDisagree)
{
  Picture short_field = square_and_triangle();
  short_field.fields.front().values.pop_back();
  EXPECT_THROW(write_picture(short_field, {}, directory / "solution"), RunError);

  Picture extra_corner = square_and_triangle();
  extra_corner.corners.push_back(0);
  EXPECT_THROW(write_picture(extra_corner, {}, directory / "solution"), RunError);
  EXPECT_THAT(listing(), IsEmpty());
}
} // namespace
} // namespace kerf::test
