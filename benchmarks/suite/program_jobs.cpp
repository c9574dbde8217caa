#include <sstream>

#include "suite/jobs.hpp"

namespace suite {
namespace {

Job program(const std::string& name, const std::vector<std::string>& arguments) {
  const auto body = [=](benchmark::State& state, Findings&) {
    for ([[maybe_unused]] auto iteration : state) run_program(arguments);
  };
  return {name, body, Clock::wall};
}

}  // namespace

Job whole_process(const std::filesystem::path& folder) {
  return program("smooth_log/" + folder.filename().string(),
                 {SMOOTH_LOG_PROGRAM, folder / "model.json", folder / "log.csv"});
}

Job compiling_quickstart(bool has_extern_engines) {
  const std::filesystem::path root = SOURCE_ROOT;
  // CCACHE_DISABLE, in case the compiler's name is a link to that cache.
  std::vector<std::string> arguments{"env", "CCACHE_DISABLE=1", COMPILER, "-std=c++20", "-O2"};
  std::istringstream folders(INCLUDE_FOLDERS);
  for (std::string folder; std::getline(folders, folder, ':');) arguments.push_back("-I" + folder);
  arguments.insert(arguments.end(), {"-c", root / "examples/quickstart.cpp", "-o", "/dev/null"});
  if (!has_extern_engines) return program("compile/quickstart", arguments);
  arguments.emplace_back("-DZONOSMOOTH_EXTERN_ENGINES");
  return program("compile/quickstart/extern engines", arguments);
}

}  // namespace suite
