// Checks the text of a setting against its definition.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "settings/definition.h"
#include "settings/settings.h"

namespace cdl::settings {

struct Value {
  std::string text;  // In its usual spelling.
  // 0 or 1; an integer; the position of an enum's choice; or a bit for the position of each flag.
  uint64_t number = 0;
  KeyValues pairs;
};

// Nothing if the setting does not allow that text.
std::optional<Value> ParseValue(const Definition& definition, std::string_view text);

}  // namespace cdl::settings
