# A project of its own, since libFuzzer needs Clang and the readers need no deal.II.
cmake_minimum_required(VERSION 3.22)
project(kerf_fuzz LANGUAGES C CXX)

set(root ${PROJECT_SOURCE_DIR}/../..)
find_package(MPI REQUIRED)
find_package(PNG REQUIRED)
find_package(TIFF REQUIRED)

# An empty configuration leaves out HDF5, whose files its own library parses.
file(CONFIGURE OUTPUT include/deal.II/base/config.h CONTENT "")

file(GLOB sources CONFIGURE_DEPENDS ${root}/source/input/*.cc ${root}/source/image/*.cc
  ${root}/source/geometry/*.cc)
foreach(name base/errors base/log base/parallel base/simd material/orientations mesh/gmsh_file)
  list(APPEND sources ${root}/source/${name}.cc)
endforeach()

add_executable(fuzz_readers readers.cc ${sources})
set(sanitizers -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
target_compile_features(fuzz_readers PRIVATE cxx_std_17)
target_compile_options(fuzz_readers PRIVATE -O1 -g1 -w ${sanitizers})
target_compile_definitions(fuzz_readers PRIVATE OMPI_SKIP_MPICXX _GLIBCXX_ASSERTIONS)
target_include_directories(fuzz_readers PRIVATE
  ${PROJECT_BINARY_DIR}/include ${root}/include ${root}/source)
target_link_libraries(fuzz_readers PRIVATE MPI::MPI_CXX PNG::PNG TIFF::TIFF muparser ${sanitizers})
