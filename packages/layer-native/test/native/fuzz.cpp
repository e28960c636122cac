#include <random>
#include <string>

#include "harness.h"
#include "settings/layer_settings_ext.h"
#include "settings/text.h"
#include "settings/values.h"
#include "settings_table.h"

namespace {

using namespace cdl::settings;

class Fuzzer {
 public:
  explicit Fuzzer(unsigned seed) : random_(seed) {}

  size_t Below(size_t limit) { return random_() % limit; }
  const Definition& AnyDefinition() { return kDefinitions[Below(kKeyCount)]; }

  std::string AnyValue() {
    const auto pieces =
        Split("true|OFF|all|core|warn|0x|0|7|4096|18446744073709551616|-1|,|=|a=b|\"|'|#|~|./|/|.", "|");
    std::string value;
    for (size_t count = Below(4); count > 0; --count)
      value.append(pieces[Below(pieces.size())]).append(Below(2), ' ');
    return value;
  }

  std::string AnyFile() {
    std::string text;
    for (size_t count = Below(8); count > 0; --count) {
      text += std::string("lunarg_crash_diagnostic.") + AnyDefinition().key + " = " + AnyValue() + "\r\n";
    }
    if (Below(3) == 0) text = Widen(text);
    for (size_t count = Below(4); count > 0 && !text.empty(); --count) {
      const size_t at = Below(text.size());
      if (Below(2)) {
        text[at] = static_cast<char>(Below(3) ? Below(256) : 0xD8 + Below(8));  // Surrogates, in UTF-16.
      } else {
        text.erase(at, Below(40));
      }
    }
    return text;
  }

 private:
  std::string Widen(const std::string& text) {
    std::string wide = Below(2) ? "\xFF\xFE" : "";
    for (char c : text) wide.append({c, '\0'});
    return wide;
  }

  std::mt19937 random_;
};

void WriteSettingsFile(const std::string& bytes) {
  std::FILE* file = std::fopen("vk_layer_settings.txt", "wb");
  REQUIRE(file && std::fwrite(bytes.data(), 1, bytes.size(), file) == bytes.size());
  std::fclose(file);
}

// Whatever came in, what is in force is something that the table allows, in its usual spelling.
void RequireSound(const cdl::Settings& settings) {
  REQUIRE(settings.effective.size() == kKeyCount);
  for (int key = 0; key < kKeyCount; ++key) {
    const std::optional<Value> again = ParseValue(kDefinitions[key], settings.effective[key].second);
    REQUIRE(again && again->text == settings.effective[key].second);
  }
  REQUIRE(settings.output_path[0] == '/');
  REQUIRE(settings.markers <= cdl::MarkerChoice::kNone && settings.dump_shaders <= cdl::DumpShaders::kAll);
  REQUIRE(settings.message_severity > 0 && settings.message_severity < 16);
  REQUIRE(settings.journal_limit_mb >= kDefinitions[kJournalLimitMb].min);
  REQUIRE(settings.journal_limit_mb <= kDefinitions[kJournalLimitMb].max);
}

}  // namespace

void Fuzz(unsigned seed, int rounds) {
  Fuzzer fuzzer(seed);
  int with_problems = 0;
  for (int round = 0; round < rounds; ++round) {
    WriteSettingsFile(fuzzer.AnyFile());
    const std::string variable = "CDL_" + Upper(fuzzer.AnyDefinition().key);
    setenv(variable.c_str(), fuzzer.AnyValue().c_str(), 1);

    const std::string text = fuzzer.AnyValue();
    const char* strings[] = {text.c_str(), nullptr};
    const uint64_t numbers[] = {uint64_t{fuzzer.Below(~0u)} << fuzzer.Below(33), fuzzer.Below(2)};
    const auto type = static_cast<ValueType>(fuzzer.Below(9));  // One past the last type, too.
    const void* values = type == ValueType::kString ? static_cast<const void*>(strings) : numbers;
    const LayerSetting setting{"lunarg_crash_diagnostic", fuzzer.AnyDefinition().key, type,
                               static_cast<uint32_t>(fuzzer.Below(3)), fuzzer.Below(9) ? values : nullptr};
    const LayerSettingsCreateInfo chained{kLayerSettingsCreateInfoType, nullptr, 1, &setting};
    VkInstanceCreateInfo create_info{};
    create_info.pNext = &chained;

    const cdl::Settings settings = cdl::ReadSettings(&create_info);
    RequireSound(settings);
    with_problems += !settings.problems.empty();
    unsetenv(variable.c_str());
  }
  std::printf("%d clean, %d with problems\n", rounds - with_problems, with_problems);
}
