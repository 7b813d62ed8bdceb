cmake_minimum_required(VERSION 3.22)
project(cut-laplace LANGUAGES CXX)

find_package(kerf REQUIRED)
kerf_add_plugin(cut-laplace cut_laplace.cc)
install(TARGETS cut-laplace LIBRARY DESTINATION ${kerf_PLUGIN_DIR})
