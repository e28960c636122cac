// The folders that paths in settings are relative to.
#pragma once

#include <string>

namespace cdl::os {

std::string WorkingFolder();
std::string HomeFolder();

}  // namespace cdl::os
