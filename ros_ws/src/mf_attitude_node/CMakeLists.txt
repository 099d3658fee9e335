cmake_minimum_required(VERSION 3.16)
project(mf_attitude_node NONE)

find_package(ament_cmake REQUIRED)
find_program(DOTNET dotnet HINTS ENV DOTNET_ROOT PATHS "$ENV{HOME}/.dotnet")
if(NOT DOTNET)
  message(FATAL_ERROR "mf_attitude_node needs the .NET 10 SDK, and there is no dotnet on the PATH.")
endif()

# The package may be linked into a workspace, but it builds with the rest of its repository.
get_filename_component(package "${PROJECT_SOURCE_DIR}" REALPATH)
get_filename_component(repository "${package}/../../.." ABSOLUTE)

# Self-contained, so that the robot needs no .NET. Not Native AOT, which could not load rcldotnet.
# ReadyToRun, so that its first seconds leave little to compile. Not tiered, since compiling it all again takes a second of processor time.
add_custom_target(node ALL
  COMMAND "${DOTNET}" publish Cli --nologo --configuration Release --use-current-runtime --self-contained --disable-build-servers
    -p:PublishReadyToRun=true -p:TieredCompilation=false
    --artifacts-path "${PROJECT_BINARY_DIR}/artifacts" --output "${PROJECT_BINARY_DIR}/publish"
  WORKING_DIRECTORY "${package}"
  VERBATIM)

# ros2 run offers every executable file under lib/<package>, so the runtime lives elsewhere.
install(DIRECTORY "${PROJECT_BINARY_DIR}/publish/" DESTINATION libexec/${PROJECT_NAME} USE_SOURCE_PERMISSIONS)
install(CODE "
  set(folder \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}/lib/${PROJECT_NAME}\")
  file(MAKE_DIRECTORY \"\${folder}\")
  file(CREATE_LINK ../../libexec/${PROJECT_NAME}/mf-attitude \"\${folder}/mf-attitude\" SYMBOLIC)")
install(DIRECTORY "${repository}/launch" "${repository}/config" DESTINATION share/${PROJECT_NAME})

ament_package()
