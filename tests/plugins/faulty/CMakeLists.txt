cmake_minimum_required(VERSION 3.22)
project(faulty LANGUAGES CXX)

find_package(kerf REQUIRED)
kerf_add_plugin(faulty faulty.cc)
install(TARGETS faulty LIBRARY DESTINATION ${kerf_PLUGIN_DIR})
