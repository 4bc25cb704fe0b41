flowless_test(monitor
  SOURCES alerts_test.cpp rings_test.cpp
  LINK flowless_monitor)
