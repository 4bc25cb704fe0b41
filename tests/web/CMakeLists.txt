flowless_test(web SOURCES web_test.cpp LINK flowless_web)
