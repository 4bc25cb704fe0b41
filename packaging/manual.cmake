# Fills a manual page's @FLAGS@ with the program's own --help and that of each command, so that the
# two cannot drift apart.

function(append_help)
  execute_process(COMMAND ${PROGRAM} ${ARGN} --help OUTPUT_VARIABLE help COMMAND_ERROR_IS_FATAL ANY)
  string(REPLACE "\\" "\\e" text "${help}")
  string(REPLACE "-" "\\-" text "${text}")
  string(REGEX REPLACE "\n([.'])" "\n\\\\&\\1" text "${text}")
  string(STRIP "${text}" text)
  if(ARGN)
    list(JOIN ARGN " " command)
    string(APPEND FLAGS ".SS ${command}\n")
  endif()
  string(APPEND FLAGS ".nf\n${text}\n.fi\n")

  string(REGEX MATCH "\nSubcommands:\n.*" listing "${help}")
  string(REGEX MATCHALL "\n  [a-z]+" commands "${listing}")
  foreach(command ${commands})
    string(STRIP "${command}" command)
    append_help(${ARGN} ${command})
  endforeach()
  set(FLAGS "${FLAGS}" PARENT_SCOPE)
endfunction()

append_help()
configure_file(${TEMPLATE} ${OUTPUT} @ONLY)
file(TOUCH ${OUTPUT})
