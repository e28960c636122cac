#include "settings/values.h"

#include "settings/text.h"
#include "settings_table.h"

namespace cdl::settings {
namespace {

template <typename Words>
std::optional<size_t> PositionIn(const Words& words, std::string_view word) {
  size_t position = 0;
  for (std::string_view candidate : words) {
    if (candidate == word) return position;
    ++position;
  }
  return std::nullopt;
}

std::optional<Value> ParseBool(std::string_view word) {
  if (PositionIn(kTrueWords, word)) return Value{"true", 1, {}};
  if (PositionIn(kFalseWords, word)) return Value{"false", 0, {}};
  return std::nullopt;
}

std::optional<Value> ParseInteger(const Definition& definition, std::string_view word) {
  const bool hexadecimal = word.substr(0, 2) == "0x";
  const std::string_view digits = hexadecimal ? "0123456789abcdef" : "0123456789";
  if (hexadecimal) word.remove_prefix(2);
  uint64_t number = 0;
  for (char c : word) {
    const size_t digit = digits.find(c);
    if (digit == digits.npos) return std::nullopt;
    number = number * digits.size() + digit;
    if (number > definition.max) return std::nullopt;  // Long before it could overflow.
  }
  if (word.empty() || number < definition.min) return std::nullopt;
  return Value{std::to_string(number), number, {}};
}

std::optional<Value> ParseEnum(const Definition& definition, const std::string& word) {
  const std::optional<size_t> position = PositionIn(Split(definition.values, ","), word);
  if (!position) return std::nullopt;
  return Value{word, *position, {}};
}

std::optional<Value> ParseFlags(const Definition& definition, std::string_view words) {
  const std::vector<std::string_view> flags = Split(definition.values, ",");
  Value value;
  for (std::string_view word : Split(words, ", \t")) {
    const std::optional<size_t> position = PositionIn(flags, word);
    if (!position) return std::nullopt;
    value.number |= uint64_t{1} << *position;
  }
  if (value.number == 0) return std::nullopt;
  for (size_t i = 0; i < flags.size(); ++i) {
    if (value.number >> i & 1) value.text.append(value.text.empty() ? "" : ",").append(flags[i]);
  }
  return value;
}

std::optional<Value> ParsePairs(std::string_view text) {
  Value value{std::string(text), 0, {}};
  for (std::string_view pair : Split(text, ",")) {
    const size_t equals = pair.find('=');
    if (equals == 0 || equals == pair.npos) return std::nullopt;
    value.pairs.emplace_back(Trim(pair.substr(0, equals)), Trim(pair.substr(equals + 1)));
  }
  return value;
}

}  // namespace

std::optional<Value> ParseValue(const Definition& definition, std::string_view text) {
  const std::string word = Lower(Trim(text));
  switch (definition.type) {
    case Type::kBool:
      return ParseBool(word);
    case Type::kInteger:
      return ParseInteger(definition, word);
    case Type::kEnum:
      return ParseEnum(definition, word);
    case Type::kFlags:
      return ParseFlags(definition, word);
    case Type::kPairs:
      return ParsePairs(text);
    case Type::kText:
      return Value{std::string(text), 0, {}};
  }
  return std::nullopt;
}

}  // namespace cdl::settings
