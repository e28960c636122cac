#pragma once

#include <charconv>
#include <cstdint>
#include <string>
#include <string_view>

namespace cdl {

// Builds the payload of the records that are not commands. A null key appends to an array.
class Json {
 public:
  Json() { Reset(); }

  void Reset() { text_.assign(1, '{'); }

  // For values below 2^53.
  Json& Number(const char* key, uint64_t value) { return Key(key).Digits(value); }
  Json& Wide(const char* key, uint64_t value) { return Key(key).Put('"').Digits(value).Put('"'); }
  Json& Flag(const char* key, bool value) { return Raw(key, value ? "true" : "false"); }
  // An enumerant or a mask, which the reader names through the type table.
  Json& Typed(const char* key, const char* type, uint64_t value) {
    return Array(key).Text(nullptr, type).Wide(nullptr, value).EndArray();
  }

  Json& Raw(const char* key, std::string_view json) {
    Key(key).text_ += json;
    return *this;
  }

  // Bytes that are not UTF-8 pass as they are, and the reader replaces them.
  Json& Text(const char* key, std::string_view value) {
    Key(key).Put('"');
    for (const char c : value) {
      if (uint8_t(c) < 0x20) {
        text_ += c < 0x10 ? "\\u000" : "\\u001";
        Put("0123456789abcdef"[c & 15]);
      } else {
        if (c == '"' || c == '\\') Put('\\');
        Put(c);
      }
    }
    return Put('"');
  }

  template <class Strings>
  Json& Texts(const char* key, const Strings& values) {
    Array(key);
    for (const auto& value : values) Text(nullptr, value);
    return EndArray();
  }

  Json& Array(const char* key) { return Key(key).Put('['); }
  Json& EndArray() { return Put(']'); }
  Json& Object(const char* key) { return Key(key).Put('{'); }
  Json& EndObject() { return Put('}'); }

  const std::string& Finish() { return EndObject().text_; }

 private:
  Json& Put(char c) {
    text_ += c;
    return *this;
  }

  Json& Digits(uint64_t value) {
    char digits[20];
    text_.append(digits, size_t(std::to_chars(digits, digits + sizeof digits, value).ptr - digits));
    return *this;
  }

  Json& Key(const char* key) {
    if (text_.back() != '{' && text_.back() != '[') Put(',');
    if (!key) return *this;
    Put('"').text_ += key;
    return Put('"').Put(':');
  }

  std::string text_;
};

}  // namespace cdl
