target_sources(flctl PRIVATE query.cpp report.cpp solve.cpp)
