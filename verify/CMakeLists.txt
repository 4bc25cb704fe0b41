pkg_check_modules(gmp REQUIRED IMPORTED_TARGET gmpxx)

flowless_library(verify
  SOURCES certificate.cpp edge_file.cpp
  LINK flowless_formats PkgConfig::gmp)
