// Small operations on text. None depends on the program's locale.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace cdl::settings {

std::string_view Trim(std::string_view text);
std::string Lower(std::string_view text);
std::string Upper(std::string_view text);

// The trimmed pieces between any of `separators`, without the empty ones.
std::vector<std::string_view> Split(std::string_view text, std::string_view separators);

// A text file's bytes as UTF-8: decodes UTF-16, and drops a byte-order mark.
std::string DecodeFile(std::string_view bytes);

}  // namespace cdl::settings
