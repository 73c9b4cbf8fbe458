cmake_minimum_required(VERSION 3.16)
project(emulated_soapy CXX)

find_package(SoapySDR CONFIG REQUIRED)

add_library(emulated MODULE board.cc device.cc panel.cc person.cc receiver.cc room.cc)
target_compile_features(emulated PRIVATE cxx_std_17)
target_compile_options(emulated PRIVATE -O3 -ffast-math -Wall -Wextra -Werror)
target_link_libraries(emulated PRIVATE SoapySDR)
set_target_properties(emulated PROPERTIES CXX_VISIBILITY_PRESET hidden)
