// The three places that settings come from. Each lists what it holds, strongest first.
#pragma once

#include <vulkan/vulkan_core.h>

#include <string>
#include <string_view>
#include <vector>

namespace cdl::settings {

struct Entry {
  std::string key;  // Lower case. It need not be a known key.
  std::string value;
  std::string origin;  // Where the user wrote it, for messages.
};

using Entries = std::vector<Entry>;

Entries FromEnvironment();
Entries FromSettingsFile(std::vector<std::string>& problems);
Entries FromCreateInfo(const VkInstanceCreateInfo* create_info);

// What vk_layer_settings.txt sets for another layer, or "".
std::string OtherLayersSetting(std::string_view layer, std::string_view key);

// The lines of a vk_layer_settings.txt that are meant for this layer.
Entries ParseSettingsFile(std::string_view bytes, const std::string& path);

// What a settings file or a VkLayerSettingEXT calls this layer, in lower case, strongest first.
inline constexpr std::string_view kLayerNames[] = {
    "cdl_crash_diagnostic",
    "vk_layer_cdl_crash_diagnostic",
    "lunarg_crash_diagnostic",
    "vk_layer_lunarg_crash_diagnostic",
};

}  // namespace cdl::settings
