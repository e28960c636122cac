#pragma once

#include <map>
#include <memory>

#include "crash/reporter.h"
#include "layer/device_plan.h"
#include "layer/instance.h"
#include "markers/marker_memory.h"
#include "objects/objects.h"
#include "queue/tracker.h"
#include "slots.h"

// The next layer's function of this name.
#define CDL_NEXT(device, name) (device).Next<PFN_vk##name>(slot::vk##name)

namespace cdl {

class Markers;
class Watchdog;
struct UpdateTemplate;

struct Device : std::enable_shared_from_this<Device> {
  Device(Instance& parent, VkDevice device, PFN_vkGetDeviceProcAddr proc_addr, DevicePlan device_plan);
  ~Device();

  template <class Function>
  Function Next(Slot slot) const {
    return reinterpret_cast<Function>(next[slot]);
  }

  // Every result of the driver's passes through here on its way to the program.
  VkResult Check(VkResult result, const char* call) noexcept {
    if (CDL_UNLIKELY(result == VK_ERROR_DEVICE_LOST)) reporter.ReportLoss(call);
    return result;
  }
  // For objects of which the layer keeps no description.
  VkResult Created(VkResult result, const char* call, VkObjectType type, uint32_t count,
                   const void* handles) noexcept;

  Log& log() const { return *instance->log; }
  void Speak() const noexcept { process.Speak(log()); }
  // A warning for the report, given once.
  void Warn(const std::string& text);

  // In the order in which they depend on each other.
  const std::shared_ptr<Instance> instance;
  Process& process;
  Journal& journal;
  const Settings& settings;
  const VkDevice handle;
  const uint16_t id;
  const DevicePlan plan;
  const PFN_vkGetDeviceProcAddr next_proc_addr;
  PFN_vkVoidFunction next[slot::kCount];
  Entry entry;

  std::mutex mutex;  // For the next two.
  std::map<std::string, Entry> warnings;
  std::map<std::string, int> unknown_command_requests;
  // The loader has filled its table, so whoever asks for a function now is the program.
  std::atomic<bool> in_use{false};
  std::atomic<PFN_vkVoidFunction> unknown_commands[128] = {};

  HandleMap<const UpdateTemplate, 8> templates;
  MarkerMemory marker_memory{*this};
  std::unique_ptr<Markers> markers;  // Null for none.
  ObjectTable objects{*this};
  Tracker tracker{*this};
  Reporter reporter{*this};
  std::shared_ptr<Watchdog> watchdog;
  std::shared_ptr<Device> self;  // Until vkDestroyDevice.
};

extern HandleMap<Device, 8> devices;

// By a VkDevice, a VkQueue or a VkCommandBuffer.
inline Device& FindDevice(const void* handle) { return *devices.Find(DispatchKey(handle)); }

}  // namespace cdl
