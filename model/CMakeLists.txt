flowless_library(model
  SOURCES time.cpp
  LINK flowless_algo fmt::fmt nlohmann_json::nlohmann_json PkgConfig::sodium)
