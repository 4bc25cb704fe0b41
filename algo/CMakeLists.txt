flowless_library(algo SOURCES amount.cpp)
