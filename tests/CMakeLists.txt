find_package(GTest REQUIRED)
set(KERF_PYTHON /usr/bin/python3 CACHE FILEPATH "The Python that has pytest and NumPy")

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS mpi.env)
file(STRINGS mpi.env mpi_settings REGEX "^[A-Z]")

# Registers a command that may start MPI, and finds the program through the variable KERF.
function(kerf_add_test name)
  # Open MPI's simultaneous runs race to create and remove a shared session directory.
  set(session ${CMAKE_CURRENT_BINARY_DIR}/sessions/${name})
  file(MAKE_DIRECTORY ${session})
  set(paths KERF=$<TARGET_FILE:kerf> PYTHONPATH=${PROJECT_SOURCE_DIR}/python)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES TIMEOUT 1200 ENVIRONMENT
    "${paths};OMPI_MCA_orte_tmpdir_base=${session};${mpi_settings}")
endfunction()

# unit/FOLDER: one GoogleTest program per folder.
file(GLOB unit_folders CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/unit unit/*)
list(REMOVE_ITEM unit_folders main.cc)
add_library(unit_main OBJECT unit/main.cc)
target_link_libraries(unit_main PUBLIC libkerf GTest::gtest GTest::gmock)
target_include_directories(unit_main PUBLIC ${PROJECT_SOURCE_DIR}/source)
# GoogleMock has a function Assert, so it must be read before deal.II's macro of that name.
target_compile_options(unit_main PUBLIC "SHELL:-include gmock/gmock.h")
foreach(folder IN LISTS unit_folders)
  file(GLOB sources CONFIGURE_DEPENDS unit/${folder}/*.cc)
  add_executable(unit_${folder} ${sources})
  target_link_libraries(unit_${folder} PRIVATE unit_main)
  target_compile_options(unit_${folder} PRIVATE -O0)
  if(folder STREQUAL simplices)
    target_compile_definitions(unit_simplices PRIVATE
      KERF_TEST_MESHES="${CMAKE_CURRENT_SOURCE_DIR}/meshes")
  endif()
  if(folder MATCHES "^(simplices|linear_solvers)$")
    kerf_add_test(unit/${folder}.mpirun=3 mpirun -np 3 $<TARGET_FILE:unit_${folder}>)
  endif()
  set_target_properties(unit_${folder} PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  kerf_add_test(unit/${folder} $<TARGET_FILE:unit_${folder}>)
endforeach()

# regression/NAME: NAME.prm against NAME.output, or on N ranks against NAME.mpirun=N.output.
file(GLOB outputs CONFIGURE_DEPENDS regression/*.output)
foreach(output IN LISTS outputs)
  cmake_path(GET output STEM LAST_ONLY name)
  set(ranks 1)
  if(name MATCHES "\\.mpirun=([0-9]+)$")
    set(ranks ${CMAKE_MATCH_1})
  endif()
  string(REGEX REPLACE "(\\.mpirun=[0-9]+)?\\.output$" ".prm" prm ${output})
  kerf_add_test(regression/${name}
    ${KERF_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/check_output.py ${prm} ${output} ${ranks})
endforeach()

# tests/test_NAME and plugins/METHOD/test_NAME: one pytest module each.
file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}
  test_*.py ${PROJECT_SOURCE_DIR}/plugins/*/test_*.py)
foreach(module IN LISTS modules)
  cmake_path(REMOVE_EXTENSION module LAST_ONLY OUTPUT_VARIABLE name)
  kerf_add_test(${name} ${KERF_PYTHON} -m pytest ${PROJECT_SOURCE_DIR}/${module})
endforeach()
