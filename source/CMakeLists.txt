configure_file(base/version.h.in ${PROJECT_BINARY_DIR}/include/kerf/base/version.h)

# Even deal.II's Point takes seconds to parse, so every target shares one precompiled header.
file(CONFIGURE OUTPUT empty.cc CONTENT "")
add_library(kerf_headers OBJECT ${CMAKE_CURRENT_BINARY_DIR}/empty.cc)
target_link_libraries(kerf_headers PUBLIC kerf_deal_ii)
target_precompile_headers(kerf_headers PRIVATE
  <deal.II/base/point.h> <deal.II/base/tensor.h> <mpi.h> <filesystem> <fstream> <functional>
  <map> <numeric> <optional> <set> <unordered_map>)

file(GLOB sources CONFIGURE_DEPENDS */*.cc)
file(GLOB fe_sources CONFIGURE_DEPENDS fe/*.cc)
list(REMOVE_ITEM sources ${fe_sources})
add_library(libkerf SHARED ${sources})
add_library(kerf::kerf ALIAS libkerf)

# With CMAKE_UNITY_BUILD each folder is one translation unit.
set_property(TARGET libkerf PROPERTY UNITY_BUILD_MODE GROUP)
foreach(source IN LISTS sources)
  cmake_path(GET source PARENT_PATH folder)
  cmake_path(GET folder FILENAME folder)
  set_property(SOURCE ${source} PROPERTY UNITY_GROUP ${folder})
endforeach()

set_target_properties(libkerf PROPERTIES OUTPUT_NAME kerf EXPORT_NAME kerf DEFINE_SYMBOL ""
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
target_include_directories(libkerf PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include>
  PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(libkerf
  PUBLIC kerf_deal_ii
  PRIVATE Boost::headers LAPACK::LAPACK ZLIB::ZLIB PNG::PNG TIFF::TIFF
          kerf_mumps ${MUPARSER_LIBRARY} ${CMAKE_DL_LIBS})
target_link_options(libkerf PRIVATE LINKER:--no-undefined)
target_precompile_headers(libkerf REUSE_FROM kerf_headers)

# FEMethod is a library of its own, which only the plugins that use it load.
add_library(libkerf_fe SHARED ${fe_sources})
add_library(kerf::fe ALIAS libkerf_fe)
set_target_properties(libkerf_fe PROPERTIES OUTPUT_NAME kerf_fe EXPORT_NAME fe DEFINE_SYMBOL ""
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
target_include_directories(libkerf_fe PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(libkerf_fe PUBLIC libkerf)
target_link_options(libkerf_fe PRIVATE LINKER:--no-undefined)
target_precompile_headers(libkerf_fe REUSE_FROM kerf_headers)

add_executable(kerf main.cc)
# The loader looks for each symbol in one library after the other. Naming those with the most
# symbols first saves a third of the start-up time.
set(searched_first ${deal_ii_libraries})
list(FILTER searched_first INCLUDE REGEX "/lib(deal.ii|deal_II|gmsh|TK)[^/]*[.]so")
list(JOIN searched_first "," searched_first)
if(searched_first)
  target_link_options(kerf PRIVATE LINKER:--no-as-needed,${searched_first},--as-needed)
endif()
target_link_libraries(kerf PRIVATE libkerf)
