# Finds deal.II, checks what kerf needs of it, and defines the target kerf_deal_ii, through which
# plugins inherit it from libkerf.

find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT deal.II_FOUND)
  list(REMOVE_DUPLICATES deal.II_CONSIDERED_VERSIONS)
  if(NOT deal.II_CONSIDERED_VERSIONS)
    set(deal.II_CONSIDERED_VERSIONS none)
  endif()
  message(FATAL_ERROR "kerf needs deal.II 9.4 or later, and found ${deal.II_CONSIDERED_VERSIONS}. "
    "Pass -DDEAL_II_DIR=/path/to/deal.II, or install Debian's libdeal.ii-dev.")
endif()
set(found "deal.II ${DEAL_II_PACKAGE_VERSION} in ${DEAL_II_PATH}")
message(STATUS "Found ${found}")

if(CMAKE_BUILD_TYPE STREQUAL "Debug")
  set(deal_ii_mode DEBUG)
else()
  set(deal_ii_mode RELEASE)
endif()
if(NOT deal_ii_mode IN_LIST DEAL_II_BUILD_TYPES)
  message(FATAL_ERROR "${found} has only a ${DEAL_II_BUILD_TYPE} library. "
    "Pass -DCMAKE_BUILD_TYPE=${DEAL_II_BUILD_TYPE}, or build deal.II as DebugRelease.")
endif()

set(lacking "")
foreach(feature LAPACK MPI P4EST TRILINOS)
  if(NOT DEAL_II_WITH_${feature})
    string(APPEND lacking " -DDEAL_II_WITH_${feature}=ON")
  endif()
endforeach()
if(lacking)
  message(FATAL_ERROR "${found} lacks what kerf needs. Configure it with:${lacking}")
endif()

# Appends to deal_ii_libraries the files that these targets and files stand for.
function(collect_libraries)
  foreach(item IN LISTS ARGN)
    if(TARGET ${item})
      get_property(file TARGET ${item} PROPERTY IMPORTED_LOCATION)
      get_property(linked TARGET ${item} PROPERTY INTERFACE_LINK_LIBRARIES)
      collect_libraries(${file} ${linked})
    else()
      list(APPEND deal_ii_libraries ${item})
    endif()
  endforeach()
  set(deal_ii_libraries ${deal_ii_libraries} PARENT_SCOPE)
endfunction()

add_library(kerf_deal_ii INTERFACE)
if(DEAL_II_PACKAGE_VERSION VERSION_LESS 9.5)
  target_include_directories(kerf_deal_ii SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS})
  target_compile_definitions(kerf_deal_ii INTERFACE
    ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_${deal_ii_mode}})
  set(deal_ii_link ${DEAL_II_LIBRARIES_${deal_ii_mode}})
else()
  set(deal_ii_link ${DEAL_II_TARGET_${deal_ii_mode}})
endif()
target_link_libraries(kerf_deal_ii INTERFACE ${deal_ii_link})
target_compile_definitions(kerf_deal_ii INTERFACE OMPI_SKIP_MPICXX)
target_compile_features(kerf_deal_ii INTERFACE cxx_std_17)
collect_libraries(${deal_ii_link})

# deal.II's headers insist on the instruction set that its library was built for.
separate_arguments(flags UNIX_COMMAND "${DEAL_II_CXX_FLAGS} ${DEAL_II_CXX_FLAGS_${deal_ii_mode}}")
list(FILTER flags INCLUDE REGEX "^-m")
target_compile_options(kerf_deal_ii INTERFACE ${flags})

# Whether its Trilinos has a package shows only in the libraries that it links.
foreach(package Epetra ML)
  string(TOLOWER ${package} name)
  if(NOT deal_ii_libraries MATCHES "lib(trilinos_)?${name}[.]")
    message(FATAL_ERROR "The Trilinos ${DEAL_II_TRILINOS_VERSION} of ${found} lacks ${package}. "
      "Configure it with -DTrilinos_ENABLE_${package}=ON, and then deal.II again.")
  endif()
endforeach()
