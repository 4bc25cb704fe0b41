pkg_check_modules(codecs REQUIRED IMPORTED_TARGET libisal libzstd liblzma)

flowless_library(formats
  SOURCES batcher.cpp bytes.cpp decompress.cpp deflate.cpp export.cpp file_source.cpp headers.cpp
          json_fields.cpp json_reader.cpp layout.cpp names.cpp options.cpp read_ahead.cpp
          reader.cpp rows.cpp sample.cpp short_file.cpp social_reader.cpp table_reader.cpp text.cpp
          times.cpp weights.cpp
  LINK flowless_model simdjson::simdjson PkgConfig::codecs Threads::Threads)
