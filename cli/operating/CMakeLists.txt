target_sources(flctl PRIVATE backup.cpp commands.cpp status.cpp)
