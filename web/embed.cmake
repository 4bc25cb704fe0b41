# cmake -DOUTPUT=assets.cpp -DFILES=a;b -P embed.cmake
# Writes the definition of assets(), with each file under its own name.

set(rows "")
foreach(file ${FILES})
  cmake_path(GET file FILENAME name)
  file(SIZE ${file} size)
  file(READ ${file} hex HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" escaped "${hex}")
  string(APPEND rows "      {\"${name}\", {\"${escaped}\", ${size}}},\n")
endforeach()

file(WRITE ${OUTPUT} "// Written by web/embed.cmake.
#include \"web/assets.hpp\"

std::span<const flowless::web::Asset> flowless::web::assets() {
  // NOLINTBEGIN
  static constexpr Asset kAssets[] = {
${rows}  };
  // NOLINTEND
  return kAssets;
}
")
