flowless_test(delivery
  SOURCES delivery_test.cpp
  LINK flowless_delivery)
