flowless_library(protocol
  SOURCES address.cpp client.cpp lines.cpp
  LINK flowless_model simdjson::simdjson)
