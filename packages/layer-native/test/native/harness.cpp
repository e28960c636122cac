// harness show                Prints the settings in force, and the problems.
// harness log FOLDER TEXT     Logs TEXT at each severity, with FOLDER as the crash folder.
// harness callbacks           Checks messengers and report callbacks.
// harness fuzz SEED ROUNDS    Feeds the reader damaged settings, from the working folder.
#include "harness.h"

#include <string>

#include "log/log.h"

int main(int argc, char** argv) {
  const std::string mode = argc > 1 ? argv[1] : "";
  if (mode == "show") {
    const cdl::Settings settings = cdl::ReadSettings(nullptr);
    for (const auto& [key, value] : settings.effective) std::printf("%s=%s\n", key.c_str(), value.c_str());
    for (const std::string& problem : settings.problems) std::fprintf(stderr, "%s\n", problem.c_str());
  } else if (mode == "log" && argc == 4) {
    cdl::Log log(cdl::ReadSettings(nullptr), nullptr, [&] {
      std::puts("crash folder wanted");
      return std::string(argv[2]);
    });
    for (cdl::Severity severity : {cdl::kError, cdl::kWarn, cdl::kInfo, cdl::kVerbose})
      log.Write(severity, argv[3]);
  } else if (mode == "callbacks") {
    CheckCallbacks();
  } else if (mode == "fuzz" && argc == 4) {
    Fuzz(std::atoi(argv[2]), std::atoi(argv[3]));
  } else {
    return 2;
  }
}
