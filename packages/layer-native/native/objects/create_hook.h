#pragma once

#include "layer/device.h"
#include "layer/hooks.h"

namespace cdl {

// What a describing function fills in for a new object.
struct NewObject {
  Device& device;
  uint64_t handle;
  Json json;
  std::vector<ObjectPtr> holds;
  std::unique_ptr<Detail> detail;

  template <class Handle>
  uint64_t Hold(VkObjectType type, Handle other) {
    return device.objects.Hold(type, other, holds);
  }

  ObjectPtr Add(VkObjectType type) {
    return device.objects.Create(type, handle, std::move(json), std::move(holds), std::move(detail));
  }
};

// The hook for a call of the form vkCreateX(device, info, allocator, &handle).
template <Slot kSlot, VkObjectType kType, auto kDescribe, class Info, class Handle>
CDL_HOOK(VkResult)
CreateHook(VkDevice handle, const Info* info, const VkAllocationCallbacks* allocator,
           Handle* created) noexcept {
  Device& device = FindDevice(handle);
  using Create = VkResult(VKAPI_PTR*)(VkDevice, const Info*, const VkAllocationCallbacks*, Handle*);
  const VkResult result = device.Next<Create>(kSlot)(handle, info, allocator, created);
  if (result != VK_SUCCESS) return device.Check(result, kSlotNames[kSlot]);
  Guard([&] {
    NewObject object{device, Bits(*created), {}, {}, {}};
    kDescribe(object, *info);
    object.Add(kType);
  });
  device.Speak();
  return result;
}

#define CDL_SET_CREATE_HOOK(name, type, describe) \
  hooks.Set(slot::vk##name, PFN_vk##name(CreateHook<slot::vk##name, VK_OBJECT_TYPE_##type, describe>))

}  // namespace cdl
