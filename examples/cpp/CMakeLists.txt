# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.18)
project(chest LANGUAGES CXX C)

find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks)
find_package(gnuradio-vitals 0.1 REQUIRED)

add_executable(chest chest.cc)
target_link_libraries(chest PRIVATE gnuradio::gnuradio-vitals gnuradio::gnuradio-blocks)
