#pragma once

#include <string>
#include <vector>

#include "layer/instance.h"
#include "layer/newer_vulkan.h"

namespace cdl {

// What the layer will use on a device, decided before the device is made.
struct DevicePlan {
  enum class Faults { kNone, kExt, kKhr };

  // Whether the layer implements this function itself.
  bool Provides(std::string_view function) const;
  // Whether the function is of an extension that only the layer enabled.
  bool Hides(std::string_view function) const;

  VkPhysicalDeviceProperties properties{};
  VkPhysicalDeviceMemoryProperties memory{};
  std::string driver_name, driver_info;
  uint32_t api_version = 0;  // The lower of the instance's and the device's.
  std::vector<VkQueueFlags> family_flags;
  std::vector<uint32_t> families_used;

  MarkerChoice markers = MarkerChoice::kNone;  // Never kAuto.
  bool precise = false;
  bool transfer_queues_can_fill = false;
  bool coherent_memory = false;
  uint64_t import_alignment = 0;  // Zero if host memory cannot be imported.
  Faults faults = Faults::kNone;
  bool vendor_binary = false;
  bool shader_abort = false;
  bool address_reports = false;

  bool provides_debug_marker = false;
  bool provides_checkpoints = false;
  bool timeline_extension = false;

  std::vector<const char*> added_extensions;
  std::vector<std::string> notes;  // Where it falls short of the settings.
};

// The program's create info with what the plan needs. The program's own structures are never edited: a
// feature that it has turned off stays off.
class DeviceRequest {
 public:
  // With `may_extend` false, the plan makes do with what the program enabled.
  DeviceRequest(const Instance& instance, VkPhysicalDevice physical_device, const VkDeviceCreateInfo& asked,
                bool may_extend);
  DeviceRequest(const DeviceRequest&) = delete;

  VkDeviceCreateInfo info;
  DevicePlan plan;
  bool extended = false;

 private:
  bool Asked(const char* extension) const;
  bool Enable(const char* extension);
  template <class Features>
  const Features* EnableFeature(const char* extension, Features& ours, VkStructureType type,
                                VkBool32 Features::*feature);
  void DescribeDevice();
  void PlanMarkers();
  void PlanImport();
  void PlanFaults();

  const Instance& instance_;
  const VkPhysicalDevice physical_device_;
  const VkDeviceCreateInfo& asked_;
  const std::vector<VkExtensionProperties> offered_;
  bool can_query_ = false;
  bool may_extend_;
  std::vector<const char*> extensions_;
  VkPhysicalDeviceCoherentMemoryFeaturesAMD coherent_{};
  VkPhysicalDeviceFaultFeaturesEXT fault_ext_{};
  FaultFeaturesKHR fault_khr_{};
  VkPhysicalDeviceAddressBindingReportFeaturesEXT addresses_{};
};

}  // namespace cdl
