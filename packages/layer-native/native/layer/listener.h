#pragma once

#include <vulkan/vulkan_core.h>

#include <deque>
#include <map>
#include <mutex>

#include "journal/journal.h"

namespace cdl {

struct Instance;

// The layer's own messengers, by which it hears the validation layer, the driver, and address bindings.
class Listener {
 public:
  explicit Listener(Instance& instance) : instance_(instance) {}

  void Start();
  void ListenForAddresses();

  void Stop() noexcept;
  // Forgets the bindings of devices that are gone, once there is none left.
  void CountDevices(int change) noexcept;

 private:
  static VKAPI_ATTR VkBool32 VKAPI_CALL Hear(VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                             VkDebugUtilsMessageTypeFlagsEXT types,
                                             const VkDebugUtilsMessengerCallbackDataEXT* data, void* self);
  VkDebugUtilsMessengerEXT Create(VkFlags severities, VkFlags types);
  void KeepMessage(bool is_error, VkFlags types, const VkDebugUtilsMessengerCallbackDataEXT& data);
  void KeepBinding(const VkDeviceAddressBindingCallbackDataEXT& binding,
                   const VkDebugUtilsMessengerCallbackDataEXT& data);

  Instance& instance_;
  VkDebugUtilsMessengerEXT for_messages_ = VK_NULL_HANDLE, for_addresses_ = VK_NULL_HANDLE;

  std::once_flag addresses_started_;
  std::string validation_log_;

  std::mutex mutex_;
  int devices_ = 0;
  std::deque<Entry> messages_, unbound_;
  // By object handle and first address.
  std::map<std::pair<uint64_t, uint64_t>, std::pair<uint64_t, Entry>> bound_;
};

}  // namespace cdl
