target_sources(flctl PRIVATE input.cpp report.cpp)
target_link_libraries(flctl PRIVATE flowless_formats)
