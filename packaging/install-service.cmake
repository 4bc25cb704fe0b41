# Runs at install time, because only then is the prefix known.

set(bin ${CMAKE_INSTALL_PREFIX}/bin)
set(etc ${CMAKE_INSTALL_PREFIX}/etc/flowless)
if(CMAKE_INSTALL_PREFIX STREQUAL /usr)
  set(etc /etc/flowless)
endif()

if(NOT EXISTS $ENV{DESTDIR}${etc}/flowlessd.conf)
  file(INSTALL ${source}/flowlessd.conf DESTINATION ${etc})
endif()
configure_file(${source}/flowlessd.service.in ${scratch}/flowlessd.service @ONLY)
file(INSTALL ${scratch}/flowlessd.service DESTINATION ${CMAKE_INSTALL_PREFIX}/lib/systemd/system)
