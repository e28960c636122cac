#include "queue/sync.h"

#include "objects/create_hook.h"
#include "util/chain.h"
#include "util/text.h"

namespace cdl {

void Fence::OnDestroy(Device& device) { device.tracker.Detach(*this); }

void Semaphore::OnDestroy(Device& device) {
  std::lock_guard in_use(use);
  std::lock_guard lock(device.tracker.mutex);
  gone = true;
}

void Event::OnDestroy(Device& device) {
  std::lock_guard in_use(use);
  std::lock_guard lock(device.tracker.mutex);
  gone = true;
  device.tracker.events.erase(this);
}

void SemaphoreValue::Describe(Json& json) const {
  json.Array(nullptr).Number(nullptr, semaphore->object->id).Wide(nullptr, value);
  json.Number(nullptr, (semaphore->timeline ? 1 : 0) | (external ? 2 : 0)).EndArray();
}

void TraceSemaphore(Device& device, const char* call, VkSemaphore semaphore, const char* verb,
                    uint64_t value) noexcept {
  if (!device.settings.trace_all_semaphores) return;
  Guard([&] {
    const LogObject object{VK_OBJECT_TYPE_SEMAPHORE, Bits(semaphore),
                           device.objects.NameOf(VK_OBJECT_TYPE_SEMAPHORE, Bits(semaphore))};
    const std::string name = "0x" + Hex(object.handle) + "[" + object.name + "]";
    device.log().Write(kInfo,
                       std::string(call) + ": semaphore " + name + " " + verb + " " + std::to_string(value),
                       {{object}, {}, {}});
  });
}

namespace {

// Creates the object with its detail; `fill` gets the detail before any other thread can.
template <class T, class Info, class Handle, class Fill>
VkResult Create(VkDevice handle, Slot slot, VkObjectType type, const Info* info,
                const VkAllocationCallbacks* allocator, Handle* created, Fill fill) noexcept {
  Device& device = FindDevice(handle);
  using Function = VkResult(VKAPI_PTR*)(VkDevice, const Info*, const VkAllocationCallbacks*, Handle*);
  const VkResult result = device.Next<Function>(slot)(handle, info, allocator, created);
  if (result != VK_SUCCESS) return device.Check(result, kSlotNames[slot]);
  Guard([&] {
    const ObjectPtr object = device.objects.Create(type, Bits(*created), Json(), {}, std::make_unique<T>());
    if (!object) return;
    const std::shared_ptr<T> detail(object, static_cast<T*>(object->detail.get()));
    detail->object = object.get();
    fill(device, detail);
  });
  return result;
}

CDL_HOOK(VkResult)
CreateFence(VkDevice handle, const VkFenceCreateInfo* info, const VkAllocationCallbacks* allocator,
            VkFence* created) noexcept {
  const auto fill = [&](Device&, const std::shared_ptr<Fence>& fence) {
    const auto* exported =
        FindInChain<VkExportFenceCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO);
    fence->handle = *created;
    fence->shared = exported && exported->handleTypes;
    fence->Show(info->flags & VK_FENCE_CREATE_SIGNALED_BIT ? kSignalled : kUnsignalled);
  };
  return Create<Fence>(handle, slot::vkCreateFence, VK_OBJECT_TYPE_FENCE, info, allocator, created, fill);
}

CDL_HOOK(VkResult)
CreateSemaphore(VkDevice handle, const VkSemaphoreCreateInfo* info, const VkAllocationCallbacks* allocator,
                VkSemaphore* created) noexcept {
  const auto fill = [&](Device& device, const std::shared_ptr<Semaphore>& semaphore) {
    const auto* type =
        FindInChain<VkSemaphoreTypeCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO);
    const auto* exported =
        FindInChain<VkExportSemaphoreCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO);
    semaphore->timeline = type && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE;
    semaphore->shared = exported && exported->handleTypes;
    if (semaphore->timeline) semaphore->Reach(type->initialValue);
    TraceSemaphore(device, "vkCreateSemaphore", *created, "is at", semaphore->current);
  };
  return Create<Semaphore>(handle, slot::vkCreateSemaphore, VK_OBJECT_TYPE_SEMAPHORE, info, allocator,
                           created, fill);
}

CDL_HOOK(VkResult)
CreateEvent(VkDevice handle, const VkEventCreateInfo* info, const VkAllocationCallbacks* allocator,
            VkEvent* created) noexcept {
  const auto fill = [&](Device& device, const std::shared_ptr<Event>& event) {
    if (info->flags & VK_EVENT_CREATE_DEVICE_ONLY_BIT) return;
    std::lock_guard lock(device.tracker.mutex);
    device.tracker.events.emplace(event.get(), event);
  };
  return Create<Event>(handle, slot::vkCreateEvent, VK_OBJECT_TYPE_EVENT, info, allocator, created, fill);
}

// vkSetEvent and vkResetEvent.
template <Slot kSlot>
CDL_HOOK(VkResult)
ChangeEvent(VkDevice handle, VkEvent event) noexcept {
  Device& device = FindDevice(handle);
  const auto known = device.objects.FindDetail<Event>(VK_OBJECT_TYPE_EVENT, event);
  std::unique_lock in_use = known ? std::unique_lock(known->use) : std::unique_lock<std::mutex>();
  const VkResult result = device.Next<PFN_vkSetEvent>(kSlot)(handle, event);
  if (known) known->object->entry.SetB(0);
  in_use = {};
  return device.Check(result, kSlotNames[kSlot]);
}

CDL_HOOK(VkResult) ResetFences(VkDevice handle, uint32_t count, const VkFence* fences) noexcept {
  Device& device = FindDevice(handle);
  for (const VkFence each : Each(fences, count)) {
    if (const auto fence = device.tracker.FindFence(each)) device.tracker.Detach(*fence);
  }
  return device.Check(CDL_NEXT(device, ResetFences)(handle, count, fences), "vkResetFences");
}

CDL_HOOK(VkResult) GetFenceStatus(VkDevice handle, VkFence fence) noexcept {
  Device& device = FindDevice(handle);
  const VkResult result = CDL_NEXT(device, GetFenceStatus)(handle, fence);
  if (result == VK_SUCCESS) device.tracker.FenceSignalled(fence);
  return device.Check(result, "vkGetFenceStatus");
}

CDL_HOOK(VkResult) ImportFenceFdKHR(VkDevice handle, const VkImportFenceFdInfoKHR* info) noexcept {
  Device& device = FindDevice(handle);
  if (const auto fence = device.tracker.FindFence(info->fence)) {
    device.tracker.Detach(*fence);
    std::lock_guard lock(device.tracker.mutex);
    fence->shared = true;
  }
  return device.Check(CDL_NEXT(device, ImportFenceFdKHR)(handle, info), "vkImportFenceFdKHR");
}

CDL_HOOK(VkResult) ImportSemaphoreFdKHR(VkDevice handle, const VkImportSemaphoreFdInfoKHR* info) noexcept {
  Device& device = FindDevice(handle);
  if (const auto semaphore = device.tracker.FindSemaphore(info->semaphore)) {
    std::lock_guard lock(device.tracker.mutex);
    semaphore->shared = true;
  }
  return device.Check(CDL_NEXT(device, ImportSemaphoreFdKHR)(handle, info), "vkImportSemaphoreFdKHR");
}

template <Slot kSlot>
CDL_HOOK(VkResult)
SignalSemaphore(VkDevice handle, const VkSemaphoreSignalInfo* info) noexcept {
  Device& device = FindDevice(handle);
  const VkResult result = device.Next<PFN_vkSignalSemaphore>(kSlot)(handle, info);
  if (result == VK_SUCCESS) {
    device.tracker.SemaphoreReached(info->semaphore, info->value);
    TraceSemaphore(device, kSlotNames[kSlot], info->semaphore, "is at", info->value);
  }
  return device.Check(result, kSlotNames[kSlot]);
}

template <Slot kSlot>
CDL_HOOK(VkResult)
GetSemaphoreCounterValue(VkDevice handle, VkSemaphore semaphore, uint64_t* value) noexcept {
  Device& device = FindDevice(handle);
  const VkResult result = device.Next<PFN_vkGetSemaphoreCounterValue>(kSlot)(handle, semaphore, value);
  if (result == VK_SUCCESS && *value != kCounterOfLostDevice) {
    device.tracker.SemaphoreReached(semaphore, *value);
    TraceSemaphore(device, kSlotNames[kSlot], semaphore, "is at", *value);
  }
  return device.Check(result, kSlotNames[kSlot]);
}

VkResult Acquired(Device& device, const char* call, VkResult result, VkSemaphore semaphore, VkFence fence) {
  if (result != VK_SUCCESS && result != VK_SUBOPTIMAL_KHR) return device.Check(result, call);
  const auto known_semaphore = device.tracker.FindSemaphore(semaphore);
  const auto known_fence = device.tracker.FindFence(fence);
  std::lock_guard lock(device.tracker.mutex);
  if (known_fence) known_fence->acquired = true;
  if (known_semaphore) {
    ++known_semaphore->signals;
    known_semaphore->has_signal = known_semaphore->acquired = true;
  }
  return result;
}

CDL_HOOK(VkResult)
AcquireNextImageKHR(VkDevice handle, VkSwapchainKHR swapchain, uint64_t timeout, VkSemaphore semaphore,
                    VkFence fence, uint32_t* index) noexcept {
  Device& device = FindDevice(handle);
  const VkResult result =
      CDL_NEXT(device, AcquireNextImageKHR)(handle, swapchain, timeout, semaphore, fence, index);
  return Acquired(device, "vkAcquireNextImageKHR", result, semaphore, fence);
}

CDL_HOOK(VkResult)
AcquireNextImage2KHR(VkDevice handle, const VkAcquireNextImageInfoKHR* info, uint32_t* index) noexcept {
  Device& device = FindDevice(handle);
  const VkResult result = CDL_NEXT(device, AcquireNextImage2KHR)(handle, info, index);
  return Acquired(device, "vkAcquireNextImage2KHR", result, info->semaphore, info->fence);
}

CDL_HOOK(VkResult) QueuePresentKHR(VkQueue queue, const VkPresentInfoKHR* info) noexcept {
  Device& device = FindDevice(queue);
  Tracker& tracker = device.tracker;
  for (const VkSemaphore each : Each(info->pWaitSemaphores, info->waitSemaphoreCount)) {
    const auto semaphore = tracker.FindSemaphore(each);
    if (std::lock_guard lock(tracker.mutex); semaphore) semaphore->has_signal = false;
  }
  const auto* fences = FindInChain<PresentFences>(info->pNext, kTypePresentFences);
  for (uint32_t i = 0; fences && i < fences->swapchainCount; ++i) {
    const auto fence = tracker.FindFence(fences->pFences[i]);
    if (std::lock_guard lock(tracker.mutex); fence) fence->acquired = true;
  }
  const VkResult result = device.Check(CDL_NEXT(device, QueuePresentKHR)(queue, info), "vkQueuePresentKHR");
  device.process.CountFrame();
  device.entry.SetA(++tracker.frames);
  return result;
}

}  // namespace

void AddSyncHooks(DeviceHooks& hooks) {
  CDL_SET_HOOK(CreateFence);
  CDL_SET_HOOK(CreateSemaphore);
  CDL_SET_HOOK(CreateEvent);
  hooks.Set(slot::vkSetEvent, ChangeEvent<slot::vkSetEvent>);
  hooks.Set(slot::vkResetEvent, ChangeEvent<slot::vkResetEvent>);
  CDL_SET_HOOK(ResetFences);
  CDL_SET_HOOK(GetFenceStatus);
  CDL_SET_HOOK(ImportFenceFdKHR);
  CDL_SET_HOOK(ImportSemaphoreFdKHR);
  CDL_SET_HOOKS(SignalSemaphore, KHR);
  CDL_SET_HOOKS(GetSemaphoreCounterValue, KHR);
  CDL_SET_HOOK(AcquireNextImageKHR);
  CDL_SET_HOOK(AcquireNextImage2KHR);
  CDL_SET_HOOK(QueuePresentKHR);
}

}  // namespace cdl
