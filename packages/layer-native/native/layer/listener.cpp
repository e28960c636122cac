#include "layer/listener.h"

#include <cstdio>
#include <cstdlib>

#include "layer/instance.h"
#include "settings/sources.h"
#include "settings/text.h"
#include "util/chain.h"
#include "util/text.h"

namespace cdl {

constexpr size_t kMessagesKept = 32, kMaxMessageSize = 4096, kUnboundKept = 4096;

namespace {

std::string ValidationSetting(const std::string& key) {
  for (const char* prefix : {"VK_KHRONOS_VALIDATION_", "VK_VALIDATION_", "VK_LAYER_"}) {
    if (const char* value = std::getenv((prefix + settings::Upper(key)).c_str())) return value;
  }
  return settings::OtherLayersSetting("khronos_validation", key);
}

// Unless it is given a debug_action, the validation layer logs only while there is no messenger. Ours is one,
// so we log in its place. Returns where to, or "".
std::string ValidationLogTarget() {
  if (!ValidationSetting("debug_action").empty()) return "";
  const std::string file = ValidationSetting("log_filename");
  return file.empty() ? "stdout" : file;
}

}  // namespace

VkDebugUtilsMessengerEXT Listener::Create(VkFlags severities, VkFlags types) {
  VkDebugUtilsMessengerEXT messenger = VK_NULL_HANDLE;
  const auto create = instance_.next.CreateDebugUtilsMessengerEXT;
  if (!create || !(instance_.extended || instance_.program_enabled_debug_utils)) return messenger;
  auto info =
      Make<VkDebugUtilsMessengerCreateInfoEXT>(VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT);
  info.messageSeverity = severities;
  info.messageType = types;
  info.pfnUserCallback = Hear;
  info.pUserData = this;
  return create(instance_.handle, &info, nullptr, &messenger) == VK_SUCCESS ? messenger : VK_NULL_HANDLE;
}

void Listener::Start() {
  validation_log_ = ValidationLogTarget();
  for_messages_ =
      Create(VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
             VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT);
}

// The message type is valid only once there is a device that offers its extension.
void Listener::ListenForAddresses() {
  std::call_once(addresses_started_, [this] {
    for_addresses_ = Create(VK_DEBUG_UTILS_MESSAGE_SEVERITY_INFO_BIT_EXT,
                            VK_DEBUG_UTILS_MESSAGE_TYPE_DEVICE_ADDRESS_BINDING_BIT_EXT);
  });
}

void Listener::Stop() noexcept {
  for (VkDebugUtilsMessengerEXT messenger : {for_messages_, for_addresses_}) {
    if (messenger) instance_.next.DestroyDebugUtilsMessengerEXT(instance_.handle, messenger, nullptr);
  }
}

void Listener::CountDevices(int change) noexcept {
  std::lock_guard lock(mutex_);
  devices_ += change;
  if (devices_ > 0) return;
  bound_.clear();
  unbound_.clear();
}

VkBool32 Listener::Hear(VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                        VkDebugUtilsMessageTypeFlagsEXT types,
                        const VkDebugUtilsMessengerCallbackDataEXT* data, void* self) {
  Guard([&] {
    auto& listener = *static_cast<Listener*>(self);
    if (const auto* binding = FindInChain<VkDeviceAddressBindingCallbackDataEXT>(
            data->pNext, VK_STRUCTURE_TYPE_DEVICE_ADDRESS_BINDING_CALLBACK_DATA_EXT)) {
      listener.KeepBinding(*binding, *data);
    } else if (severity >= VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT) {
      listener.KeepMessage(severity >= VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT, types, *data);
    }
  });
  return VK_FALSE;
}

void Listener::KeepMessage(bool is_error, VkFlags types, const VkDebugUtilsMessengerCallbackDataEXT& data) {
  const std::string_view id = OrEmpty(data.pMessageIdName), text = OrEmpty(data.pMessage);

  const bool from_validation =
      (types & VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT) && id != "Loader Message";
  if (from_validation && !validation_log_.empty() && !instance_.log->HasListeners()) {
    const std::string line = std::string(is_error ? "Validation Error: [ " : "Validation Warning: [ ") +
                             id.data() + " ] " + text.data() + "\n";
    if (validation_log_ == "stdout") {
      std::fputs(line.c_str(), stdout);
      std::fflush(stdout);
    } else {
      os::AppendToFile(validation_log_, line);
    }
  }
  Json json;
  json.Text("severity", is_error ? "error" : "warning").Text("id", id);
  json.Text("text", text.substr(0, kMaxMessageSize));
  Entry entry =
      instance_.process.journal.Write({Kind::kMessage, 0, 0, 0, instance_.process.Moment()}, json.Finish());
  std::lock_guard lock(mutex_);
  messages_.push_back(std::move(entry));
  if (messages_.size() > kMessagesKept) messages_.pop_front();
}

void Listener::KeepBinding(const VkDeviceAddressBindingCallbackDataEXT& binding,
                           const VkDebugUtilsMessengerCallbackDataEXT& data) {
  if (data.objectCount == 0) return;
  const VkDebugUtilsObjectNameInfoEXT& object = data.pObjects[0];
  Process& process = instance_.process;
  const uint64_t begin = binding.baseAddress, end = begin + binding.size;
  const auto write = [&](uint64_t from, uint64_t to) {
    Json json;
    json.Number("instance", instance_.entry.id()).Wide("begin", from).Wide("size", to - from);
    json.Wide("at", process.Moment());
    return process.journal.Write({Kind::kAddressBinding, 0, object.objectHandle, uint32_t(object.objectType)},
                                 json.Finish());
  };
  std::lock_guard lock(mutex_);
  if (binding.bindingType == VK_DEVICE_ADDRESS_BINDING_TYPE_BIND_EXT) {
    bound_[{object.objectHandle, begin}] = {end, write(begin, end)};
    return;
  }
  // Sparse resources are unbound in other pieces than they were bound in, so what is left of each stays
  // bound.
  auto at = bound_.lower_bound({object.objectHandle, begin});
  if (at != bound_.begin()) --at;
  while (at != bound_.end() && at->first < std::pair(object.objectHandle, end)) {
    const uint64_t from = at->first.second, to = at->second.first;
    if (at->first.first != object.objectHandle || to <= begin) {
      ++at;
      continue;
    }
    Entry gone = from < begin || to > end ? write(std::max(from, begin), std::min(to, end))
                                          : std::move(at->second.second);
    gone.SetB(process.Moment());
    gone.SetA(process.journal.Tick());
    unbound_.push_back(std::move(gone));
    if (unbound_.size() > kUnboundKept) unbound_.pop_front();
    at = bound_.erase(at);
    if (from < begin) bound_[{object.objectHandle, from}] = {begin, write(from, begin)};
    if (to > end) bound_[{object.objectHandle, end}] = {to, write(end, to)};
  }
}

}  // namespace cdl
