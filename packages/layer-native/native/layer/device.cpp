#include "layer/device.h"

#include <optional>

#include "layer/hooks.h"
#include "markers/markers.h"
#include "queue/watchdog.h"
#include "util/text.h"

namespace cdl {

HandleMap<Device, 8> devices;

namespace {

const char* MarkerName(MarkerChoice markers) {
  if (markers == MarkerChoice::kAmd) return "amd";
  if (markers == MarkerChoice::kNv) return "nv";
  return markers == MarkerChoice::kCore ? "core" : "none";
}

void Describe(Device& device, const VkDeviceCreateInfo& info) {
  const DevicePlan& plan = device.plan;
  const VkPhysicalDeviceProperties& properties = plan.properties;
  Json json;
  json.Number("instance", device.instance->entry.id()).Text("name", Bounded(properties.deviceName));
  json.Number("apiVersion", properties.apiVersion).Number("driverVersion", properties.driverVersion);
  json.Number("vendorId", properties.vendorID).Number("deviceId", properties.deviceID);
  json.Text("driverName", plan.driver_name).Text("driverInfo", plan.driver_info);
  json.Texts("extensions", Each(info.ppEnabledExtensionNames, info.enabledExtensionCount));
  json.Text("markers", MarkerName(plan.markers)).Flag("precise", plan.precise);
  device.entry = device.journal.Write({Kind::kDevice, device.id, Bits(device.handle)}, json.Finish(),
                                      Journal::kEssential);
}

void Start(Device& device, const VkDeviceCreateInfo& info) {
  Describe(device, info);
  for (const std::string& note : device.plan.notes) {
    device.log().Write(kError, note);
    device.Warn(note);
  }
  device.markers = MakeMarkers(device);
  device.watchdog = Watchdog::Start(device);
  device.process.StopAtExit(device.id, device.watchdog);
}

CDL_HOOK(void) DestroyDevice(VkDevice handle, const VkAllocationCallbacks* allocator) noexcept {
  if (!handle) return;
  const std::shared_ptr<Device> device = std::move(FindDevice(handle).self);
  if (device->watchdog) device->watchdog->SeeWorkEnd(*device);
  const bool threads_ended = !device->watchdog || device->watchdog->Stop();
  device->Speak();
  devices.Erase(DispatchKey(handle));
  device->entry = {};
  // A thread of ours that is stuck in the driver would crash if the device went from under it.
  if (!threads_ended || !device->reporter.WaitForDriver()) return;
  device->tracker.Finish();
  device->objects.DestroyAll();
  device->marker_memory.Finish();
  CDL_NEXT(*device, DestroyDevice)(handle, allocator);
}

}  // namespace

Device::Device(Instance& parent, VkDevice device, PFN_vkGetDeviceProcAddr proc_addr, DevicePlan device_plan)
    : instance(parent.shared_from_this()),
      process(parent.process),
      journal(process.journal),
      settings(parent.settings),
      handle(device),
      id(process.AddDevice()),
      plan(std::move(device_plan)),
      next_proc_addr(proc_addr) {
  for (Slot slot = 0; slot < slot::kCount; ++slot) {
    // The loader hands out these functions because the layer enabled their extension. The driver must not be
    // called on that account.
    const bool unasked = !instance->program_enabled_debug_utils && Contains(kSlotNames[slot], "DebugUtils");
    next[slot] = unasked ? nullptr : proc_addr(device, kSlotNames[slot]);
  }
  instance->listener.CountDevices(1);
}

Device::~Device() {
  objects.Forget();
  templates.FreeNodes();
  instance->listener.CountDevices(-1);
  process.RemoveDevice(id);
}

VkResult Device::Created(VkResult result, const char* call, VkObjectType type, uint32_t count,
                         const void* handles) noexcept {
  if (result != VK_SUCCESS) return Check(result, call);
  Guard([&] {
    for (const uint64_t created : Each(As<uint64_t>(handles), count)) objects.Create(type, created, Json());
  });
  return result;
}

void Device::Warn(const std::string& text) {
  std::lock_guard lock(mutex);
  Entry& warning = warnings[text];
  if (!warning) warning = journal.Write({Kind::kWarning, id}, text, Journal::kEssential);
}

VKAPI_ATTR VkResult VKAPI_CALL CreateDevice(VkPhysicalDevice physical_device, const VkDeviceCreateInfo* info,
                                            const VkAllocationCallbacks* allocator,
                                            VkDevice* handle) noexcept {
  Instance* instance = FindInstance(physical_device);
  auto* link = FindLink<VkLayerDeviceCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO);
  if (!instance || !link) return VK_ERROR_INITIALIZATION_FAILED;
  SkipOwnLinks(link->u.pLayerInfo);
  const VkLayerDeviceLink below = *link->u.pLayerInfo;
  const auto create = reinterpret_cast<PFN_vkCreateDevice>(
      below.pfnNextGetInstanceProcAddr(instance->handle, "vkCreateDevice"));
  if (!create) return VK_ERROR_INITIALIZATION_FAILED;

  std::optional<DeviceRequest> request;
  const VkDevice from_loader = *handle;
  const auto attempt = [&](bool may_extend) {
    const bool planned = Guard([&] {
      request.emplace(*instance, physical_device, *info, may_extend);
      if (request->plan.address_reports) instance->listener.ListenForAddresses();
    });
    if (!planned) return VK_ERROR_OUT_OF_HOST_MEMORY;
    *handle = from_loader;
    link->u.pLayerInfo = below.pNext;
    return create(physical_device, &request->info, allocator, handle);
  };
  VkResult result = attempt(true);
  // What the layer added must never be why the program gets no device.
  if (result != VK_SUCCESS && request && request->extended && (result = attempt(false)) == VK_SUCCESS) {
    Guard([&] {
      request->plan.notes.push_back(
          "The driver refused the extensions that the layer added to this device, so it does without them.");
    });
  }
  if (result != VK_SUCCESS) return result;

  std::shared_ptr<Device> device;
  const bool registered = Guard([&] {
    device = std::make_shared<Device>(*instance, *handle, below.pfnNextGetDeviceProcAddr, request->plan);
    devices.Insert(DispatchKey(*handle), device.get());
  });
  if (!registered) {
    const PFN_vkVoidFunction destroy = below.pfnNextGetDeviceProcAddr(*handle, "vkDestroyDevice");
    reinterpret_cast<PFN_vkDestroyDevice>(destroy)(*handle, allocator);
    return VK_ERROR_OUT_OF_HOST_MEMORY;
  }
  device->self = device;
  Guard([&] { Start(*device, *info); });
  device->Speak();
  return VK_SUCCESS;
}

void AddDeviceHooks(DeviceHooks& hooks) { CDL_SET_HOOK(DestroyDevice); }

}  // namespace cdl
