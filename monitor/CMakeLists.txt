flowless_library(monitor
  SOURCES alert.cpp alert_book.cpp bisection.cpp evidence.cpp link_memory.cpp monitor.cpp
          requests.cpp ring_search.cpp rule.cpp tracker.cpp
  LINK flowless_model)
