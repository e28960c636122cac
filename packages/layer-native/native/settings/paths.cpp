#include "settings/paths.h"

#include <pwd.h>
#include <unistd.h>

#include <cstdlib>

namespace cdl::settings {
namespace {

std::string WorkingFolder() {
  char path[4096];
  return getcwd(path, sizeof path) ? path : ".";
}

std::string HomeFolder() {
  if (const char* home = std::getenv("HOME"); home && *home) return home;
  passwd user{};
  passwd* found = nullptr;
  char strings[4096];
  getpwuid_r(getuid(), &user, strings, sizeof strings, &found);
  return found ? found->pw_dir : WorkingFolder();
}

}  // namespace

std::string AbsolutePath(const std::string& path) {
  std::string result = path;
  if (result == "~" || result.rfind("~/", 0) == 0) result.replace(0, 1, HomeFolder());
  if (result.rfind("./", 0) == 0) result.erase(0, result.find_first_not_of('/', 1));
  if (result.empty() || result == ".") return WorkingFolder();
  if (result[0] != '/') result = WorkingFolder() + "/" + result;
  while (result.size() > 1 && result.back() == '/') result.pop_back();
  return result;
}

}  // namespace cdl::settings
