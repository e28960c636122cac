// The calls in which a host thread waits for the GPU.
#include "layer/device.h"
#include "layer/hooks.h"

namespace cdl {
namespace {

// Asking costs two system calls, so the answer is kept for a while. A forked child has another `process`.
void DescribeThread(Json& json, const Process& process, uint64_t now_ms) {
  constexpr uint64_t kKeptMs = 10;
  thread_local struct {
    const Process* process;
    uint64_t until_ms;
    uint32_t id;
    char name[32];
  } known;
  if (known.process != &process || now_ms >= known.until_ms) {
    known = {&process, now_ms + kKeptMs, os::ThreadId(), {}};
    os::ThreadName().copy(known.name, sizeof known.name - 1);
  }
  json.Number("threadId", known.id).Text("threadName", known.name);
}

// Shows the thread as waiting for as long as it lives.
class Waiting {
 public:
  // `describe(wait, json)` runs under the tracker's lock.
  template <class Describe>
  Waiting(Device& device, Slot call, uint64_t timeout, bool all, Describe describe) noexcept
      : device_(device) {
    if (timeout == 0) return;
    Guard([&] {
      Json json;
      const uint64_t now = device.process.Moment();
      DescribeThread(json, device.process, now >> 28);
      json.Text("call", kSlotNames[call]).Wide("at", now).Flag("all", all);
      std::lock_guard lock(device.tracker.mutex);
      wait_ = device.tracker.waits.emplace(device.tracker.waits.end());
      describe(**wait_, json);
      (*wait_)->entry =
          device.journal.Write({Kind::kHostWait, device.id}, json.Finish(), Journal::kEssential);
    });
  }

  ~Waiting() {
    if (!wait_) return;
    std::lock_guard lock(device_.tracker.mutex);
    device_.tracker.waits.erase(*wait_);
  }

 private:
  Device& device_;
  std::optional<std::list<HostWait>::iterator> wait_;
};

CDL_HOOK(VkResult)
WaitForFences(VkDevice handle, uint32_t count, const VkFence* fences, VkBool32 all,
              uint64_t timeout) noexcept {
  Device& device = FindDevice(handle);
  const Waiting waiting(device, slot::vkWaitForFences, timeout, all, [&](HostWait& wait, Json& json) {
    json.Array("fences");
    for (const VkFence each : Each(fences, count)) {
      const auto fence = device.tracker.FindFence(each);
      const bool external = !fence || fence->shared || fence->acquired;
      wait.external |= external;
      if (!fence) continue;
      json.Array(nullptr).Number(nullptr, fence->object->id).Flag(nullptr, external).EndArray();
      wait.fences.push_back(fence);
    }
    json.EndArray();
  });
  const VkResult result = CDL_NEXT(device, WaitForFences)(handle, count, fences, all, timeout);
  if (result == VK_SUCCESS && (all || count == 1)) {
    for (const VkFence fence : Each(fences, count)) device.tracker.FenceSignalled(fence);
  }
  return device.Check(result, "vkWaitForFences");
}

template <Slot kSlot>
CDL_HOOK(VkResult)
WaitSemaphores(VkDevice handle, const VkSemaphoreWaitInfo* info, uint64_t timeout) noexcept {
  Device& device = FindDevice(handle);
  const bool all = !(info->flags & VK_SEMAPHORE_WAIT_ANY_BIT) || info->semaphoreCount == 1;
  const Waiting waiting(device, kSlot, timeout, all, [&](HostWait& wait, Json& json) {
    json.Array("semaphores");
    for (uint32_t i = 0; i < info->semaphoreCount; ++i) {
      const auto semaphore = device.tracker.FindSemaphore(info->pSemaphores[i]);
      wait.external |= !semaphore || semaphore->shared;
      if (!semaphore) continue;
      wait.semaphores.emplace_back(SemaphoreValue{semaphore, info->pValues[i], semaphore->shared})
          .Describe(json);
    }
    json.EndArray();
  });
  for (uint32_t i = 0; i < info->semaphoreCount; ++i) {
    TraceSemaphore(device, kSlotNames[kSlot], info->pSemaphores[i], "is awaited at", info->pValues[i]);
  }
  const VkResult result = device.Next<PFN_vkWaitSemaphores>(kSlot)(handle, info, timeout);
  for (uint32_t i = 0; result == VK_SUCCESS && all && i < info->semaphoreCount; ++i) {
    device.tracker.SemaphoreReached(info->pSemaphores[i], info->pValues[i]);
  }
  return device.Check(result, kSlotNames[kSlot]);
}

// Waits for one queue, or with null for all of them.
template <class Call>
VkResult WaitIdle(Device& device, Slot slot, VkQueue only, Call call) noexcept {
  std::vector<std::pair<Queue*, uint64_t>> submitted;
  const Waiting waiting(device, slot, UINT64_MAX, true, [&](HostWait&, Json& json) {
    json.Array("queues");
    for (Queue& queue : device.tracker.queues) {
      if (only && queue.handle != only) continue;
      json.Number(nullptr, queue.object->id);
      submitted.emplace_back(&queue, queue.submitted);
    }
    json.EndArray();
  });
  const VkResult result = call();
  for (const auto& [queue, through] : submitted) {
    if (result == VK_SUCCESS) device.tracker.QueueIdle(*queue, through);
  }
  return device.Check(result, kSlotNames[slot]);
}

CDL_HOOK(VkResult) QueueWaitIdle(VkQueue queue) noexcept {
  Device& device = FindDevice(queue);
  return WaitIdle(device, slot::vkQueueWaitIdle, queue,
                  [&] { return CDL_NEXT(device, QueueWaitIdle)(queue); });
}

CDL_HOOK(VkResult) DeviceWaitIdle(VkDevice handle) noexcept {
  Device& device = FindDevice(handle);
  return WaitIdle(device, slot::vkDeviceWaitIdle, nullptr,
                  [&] { return CDL_NEXT(device, DeviceWaitIdle)(handle); });
}

CDL_HOOK(VkResult)
GetQueryPoolResults(VkDevice handle, VkQueryPool pool, uint32_t first, uint32_t count, size_t size,
                    void* data, VkDeviceSize stride, VkQueryResultFlags flags) noexcept {
  Device& device = FindDevice(handle);
  const Waiting waiting(device, slot::vkGetQueryPoolResults, flags & VK_QUERY_RESULT_WAIT_BIT, true,
                        [](HostWait&, Json&) {});
  return device.Check(
      CDL_NEXT(device, GetQueryPoolResults)(handle, pool, first, count, size, data, stride, flags),
      "vkGetQueryPoolResults");
}

}  // namespace

void AddWaitHooks(DeviceHooks& hooks) {
  CDL_SET_HOOK(WaitForFences);
  CDL_SET_HOOKS(WaitSemaphores, KHR);
  CDL_SET_HOOK(QueueWaitIdle);
  CDL_SET_HOOK(DeviceWaitIdle);
  CDL_SET_HOOK(GetQueryPoolResults);
}

}  // namespace cdl
