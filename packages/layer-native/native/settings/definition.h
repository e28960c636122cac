// One row of the settings table. The rows are generated into settings_table.h.
#pragma once

#include <cstdint>

namespace cdl::settings {

enum class Type { kBool, kInteger, kEnum, kFlags, kPairs, kText };

struct Definition {
  const char* key;
  const char* alias;  // Another spelling of the key, or "".
  Type type;
  const char* fallback;  // The default, as a user would write it.
  const char* values;    // The choices of an enum or of flags, separated by commas.
  const char* allowed;   // What is allowed, in words.
  uint64_t min;
  uint64_t max;
};

}  // namespace cdl::settings
