// Queues, their labels, and the calls that give them work. A submission goes down whole and unchanged, but
// for a fence of ours where the program gave none.
#include "layer/hooks.h"
#include "record/command_buffer.h"
#include "util/chain.h"
#include "util/text.h"

namespace cdl {
namespace {

// For programs that begin regions and never end them.
constexpr size_t kMostLabels = 256;

void PushLabel(Queue& queue, std::vector<Label>& labels, std::string_view name, const Color& color) {
  if (labels.size() == kMostLabels) labels.erase(labels.begin());
  labels.push_back({std::string(name), color, ++queue.label_count});
}

void DescribeLabels(Json& json, const char* key, const std::vector<Label>& labels) {
  if (labels.empty()) return;
  json.Array(key);
  for (const Label& label : labels) {
    json.Array(nullptr).Number(nullptr, label.id).Text(nullptr, label.name);
    json.Text(nullptr, HexBytes(label.color.data(), sizeof label.color)).EndArray();
  }
  json.EndArray();
}

// Makes the record of one call, under the tracker's lock. Each batch gives its waits, runs and signals in
// turn.
class Builder {
 public:
  Builder(Device& device, Queue& queue, Slot call, VkFence fence, std::shared_ptr<Fence> own_fence)
      : device_(device), queue_(queue), lock_(device.tracker.mutex) {
    submission_->sequence = queue.submitted + 1;
    submission_->sparse = call == slot::vkQueueBindSparse;
    submission_->named_fence = device.objects.Find(VK_OBJECT_TYPE_FENCE, Bits(fence));
    submission_->fence = std::move(own_fence);
    if (const ObjectPtr& named = submission_->named_fence) {
      auto* detail = static_cast<Fence*>(named->detail.get());
      if (detail && !detail->shared && !detail->queue) submission_->fence = {named, detail};
      json_.Number("fence", named->id);
    }
    if (submission_->fence) submission_->fence_generation = submission_->fence->generation;
    const uint64_t now = device.process.Moment();
    Release(device.journal.header().elapsed_ms, now >> 28);
    json_.Number("sequence", submission_->sequence).Text("call", kSlotNames[call]).Wide("at", now);
    DescribeLabels(json_, "queueLabels", queue.labels);
    DescribeLabels(json_, "insertedLabels", queue.inserted_labels);
    DescribeLabels(json_, "openLabels", queue.command_buffer_labels);
    queue.inserted_labels.clear();
    submission_->queue_labels = queue.labels;
    submission_->command_buffer_labels = queue.command_buffer_labels;
    json_.Array("batches");
  }

  void BeginWaits() { json_.Array(nullptr).Array(nullptr); }
  void BeginRuns() { json_.EndArray().Array(nullptr); }
  void BeginSignals() { json_.EndArray().Array(nullptr); }
  void EndBatch() { json_.EndArray().EndArray(); }

  void Wait(VkSemaphore handle, uint64_t value) {
    auto semaphore = device_.tracker.FindSemaphore(handle);
    if (!semaphore) return;
    if (!semaphore->timeline) value = semaphore->signals + !std::exchange(semaphore->has_signal, false);
    const bool external = std::exchange(semaphore->acquired, false) || semaphore->shared;
    submission_->waits.emplace_back(SemaphoreValue{std::move(semaphore), value, external}).Describe(json_);
  }

  void Signal(VkSemaphore handle, uint64_t value) {
    auto semaphore = device_.tracker.FindSemaphore(handle);
    if (!semaphore) return;
    if (!semaphore->timeline) value = ++semaphore->signals;
    semaphore->has_signal = true;
    const bool external = semaphore->shared;
    submission_->signals.emplace_back(SemaphoreValue{std::move(semaphore), value, external}).Describe(json_);
  }

  void Execute(VkCommandBuffer handle) {
    const CommandBuffer* c = command_buffers.Find(Bits(handle));
    if (!c || !c->recording()) {
      json_.Array(nullptr)
          .Number(nullptr, 0)
          .Number(nullptr, 0)
          .Number(nullptr, 0)
          .Number(nullptr, 0)
          .EndArray();
      return;
    }
    const Recording& recording = *c->recording();
    AddRun(Pin(c->recording()), 0);
    std::vector<Label>& open = queue_.command_buffer_labels;
    open.resize(open.size() - std::min<size_t>(open.size(), recording.labels_closed));
    for (const Label& label : recording.labels_left_open) PushLabel(queue_, open, label.name, label.color);
  }

  uint64_t Publish() {
    const uint64_t sequence = submission_->sequence;
    submission_->entry = device_.journal.Write({Kind::kSubmission, device_.id, queue_.entry.id()},
                                               json_.EndArray().Finish(), Journal::kEssential);
    device_.tracker.Add(queue_, std::move(submission_));
    return sequence;
  }

 private:
  void AddRun(Pin pin, uint32_t executed_by) {
    Recording& recording = *pin;
    const bool simultaneous = recording.Has(kSimultaneous);
    // If it is submitted again while its markers stop short, they are evidence and must stay.
    if (recording.pending_runs == 0 || (!simultaneous && recording.Finished())) {
      Release(recording.head->epoch, recording.head->epoch + 1);
      if (recording.HasMarkers()) recording.markers.Clear();
      recording.runs_since_cleared = 0;
      recording.queue = &queue_;
      recording.SetFlag(kAmbiguous, false);
    } else if (simultaneous && (recording.queue != &queue_ || !recording.Has(kCounted))) {
      recording.SetFlag(kAmbiguous);
    }
    const uint32_t epoch = recording.head->epoch, ordinal = ++recording.runs_since_cleared;
    submission_->runs.push_back({std::move(pin), epoch, ordinal});
    ++recording.pending_runs;
    json_.Array(nullptr).Number(nullptr, recording.id).Number(nullptr, epoch).Number(nullptr, ordinal);
    json_.Number(nullptr, executed_by);
    for (const Recording::Secondary& secondary : recording.secondaries)
      AddRun(secondary.recording.Copy(), secondary.id);
    json_.EndArray();
  }

  Device& device_;
  Queue& queue_;
  std::lock_guard<std::mutex> lock_;
  std::unique_ptr<Submission> submission_ = std::make_unique<Submission>();
  Json json_;
};

void AddRuns(Builder& builder, const VkSubmitInfo& info) {
  for (const VkCommandBuffer buffer : Each(info.pCommandBuffers, info.commandBufferCount))
    builder.Execute(buffer);
}

void AddRuns(Builder&, const VkBindSparseInfo&) {}

template <class Info>
void AddBatch(Builder& builder, const Info& info) {
  const auto* values = FindInChain<VkTimelineSemaphoreSubmitInfo>(
      info.pNext, VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO);
  const auto waited =
      values ? Each(values->pWaitSemaphoreValues, values->waitSemaphoreValueCount) : Span<uint64_t>{};
  const auto signalled =
      values ? Each(values->pSignalSemaphoreValues, values->signalSemaphoreValueCount) : Span<uint64_t>{};
  builder.BeginWaits();
  for (uint32_t i = 0; i < info.waitSemaphoreCount; ++i) {
    builder.Wait(info.pWaitSemaphores[i], i < waited.size ? waited.data[i] : 0);
  }
  builder.BeginRuns();
  AddRuns(builder, info);
  builder.BeginSignals();
  for (uint32_t i = 0; i < info.signalSemaphoreCount; ++i) {
    builder.Signal(info.pSignalSemaphores[i], i < signalled.size ? signalled.data[i] : 0);
  }
  builder.EndBatch();
}

void AddBatch(Builder& builder, const VkSubmitInfo2& info) {
  builder.BeginWaits();
  for (const auto& wait : Each(info.pWaitSemaphoreInfos, info.waitSemaphoreInfoCount)) {
    builder.Wait(wait.semaphore, wait.value);
  }
  builder.BeginRuns();
  for (const auto& run : Each(info.pCommandBufferInfos, info.commandBufferInfoCount))
    builder.Execute(run.commandBuffer);
  builder.BeginSignals();
  for (const auto& signal : Each(info.pSignalSemaphoreInfos, info.signalSemaphoreInfoCount)) {
    builder.Signal(signal.semaphore, signal.value);
  }
  builder.EndBatch();
}

CDL_COLD void Trace(Device& device, Queue& queue, Slot call, uint64_t sequence) {
  const LogObject object{VK_OBJECT_TYPE_QUEUE, Bits(queue.handle),
                         device.objects.NameOf(VK_OBJECT_TYPE_QUEUE, Bits(queue.handle))};
  std::string text = std::string(kSlotNames[call]) + ": submission " + std::to_string(sequence) +
                     " to queue 0x" + Hex(object.handle) + "[" + object.name + "]";
  LogContext context{{object}, {}, {}};
  std::unique_lock lock(device.tracker.mutex);
  context.queue_labels = ForLog(queue.labels);
  context.command_buffer_labels = ForLog(queue.command_buffer_labels);
  const auto list = [&](const char* verb, const std::vector<SemaphoreValue>& values) {
    for (const SemaphoreValue& each : values) {
      const uint64_t handle = each.semaphore->object->handle;
      text += verb + Hex(handle) + "[" + device.objects.NameOf(VK_OBJECT_TYPE_SEMAPHORE, handle) + "]";
      if (each.semaphore->timeline) text += " at " + std::to_string(each.value);
    }
  };
  const size_t plain_size = text.size();
  if (!queue.pending.empty() && queue.pending.back()->sequence == sequence) {
    list(", waits for semaphore 0x", queue.pending.back()->waits);
    list(", signals semaphore 0x", queue.pending.back()->signals);
  }
  lock.unlock();
  if (device.settings.trace_on || text.size() > plain_size) device.log().Write(kInfo, text, context);
}

bool IsShared(Device& device, VkFence handle) {
  const auto fence = device.tracker.FindFence(handle);
  return fence && fence->shared;
}

// The record is published before the driver is called, since that call may never return.
template <Slot kSlot, class Info>
VkResult Forward(Device& device, Queue& queue, uint32_t count, const Info* infos, VkFence fence) noexcept {
  // A queue may be internally synchronized, and the driver must get submissions in the order of their
  // records.
  std::lock_guard in_order(queue.submitting);
  uint64_t sequence = 0;
  std::shared_ptr<Fence> own;
  Guard([&] {
    // Another process may reset a shared fence unseen, so one of ours follows in a submission of its own.
    if (!fence || (kSlot != slot::vkQueueBindSparse && IsShared(device, fence)))
      own = device.tracker.TakeOwnFence(queue);
    {
      Builder builder(device, queue, kSlot, fence, own);
      for (const Info& info : Each(infos, count)) AddBatch(builder, info);
      sequence = builder.Publish();
    }
    if (device.settings.trace_on || device.settings.trace_all_semaphores)
      Trace(device, queue, kSlot, sequence);
  });
  if (sequence == 0) own.reset();
  const auto next = device.Next<VkResult(VKAPI_PTR*)(VkQueue, uint32_t, const Info*, VkFence)>(kSlot);
  const VkResult result = next(queue.handle, count, infos, own && !fence ? own->handle : fence);
  if (own && fence && result == VK_SUCCESS && next(queue.handle, 0, nullptr, own->handle) != VK_SUCCESS) {
    device.tracker.Detach(*own);
  }
  if (sequence) device.tracker.Settle(queue, sequence, result);
  return result;
}

template <Slot kSlot, class Info>
CDL_HOOK(VkResult)
Submit(VkQueue handle, uint32_t count, const Info* infos, VkFence fence) noexcept {
  Device& device = FindDevice(handle);
  Queue* queue = device.tracker.FindQueue(handle);
  const VkResult result =
      queue && !device.tracker.lost && (count > 0 || fence)
          ? Forward<kSlot>(device, *queue, count, infos, fence)
          : device.Next<decltype(&Submit<kSlot, Info>)>(kSlot)(handle, count, infos, fence);
  device.Speak();
  return device.Check(result, kSlotNames[kSlot]);
}

void NoteQueue(Device& device, VkQueue queue, uint32_t family, uint32_t index) noexcept {
  device.in_use = true;
  Guard([&] { device.tracker.AddQueue(queue, family, index); });
}

CDL_HOOK(void) GetDeviceQueue(VkDevice handle, uint32_t family, uint32_t index, VkQueue* queue) noexcept {
  Device& device = FindDevice(handle);
  CDL_NEXT(device, GetDeviceQueue)(handle, family, index, queue);
  NoteQueue(device, *queue, family, index);
}

CDL_HOOK(void) GetDeviceQueue2(VkDevice handle, const VkDeviceQueueInfo2* info, VkQueue* queue) noexcept {
  Device& device = FindDevice(handle);
  CDL_NEXT(device, GetDeviceQueue2)(handle, info, queue);
  NoteQueue(device, *queue, info->queueFamilyIndex, info->queueIndex);
}

template <Slot kSlot, std::vector<Label> Queue::*kLabels>
CDL_HOOK(void)
AddQueueLabel(VkQueue handle, const VkDebugUtilsLabelEXT* label) noexcept {
  Device& device = FindDevice(handle);
  if (Queue* queue = device.tracker.FindQueue(handle)) {
    std::lock_guard lock(device.tracker.mutex);
    Guard([&] { PushLabel(*queue, queue->*kLabels, OrEmpty(label->pLabelName), Load<Color>(label->color)); });
  }
  if (const auto next = device.Next<PFN_vkQueueBeginDebugUtilsLabelEXT>(kSlot)) next(handle, label);
}

CDL_HOOK(void) QueueEndDebugUtilsLabelEXT(VkQueue handle) noexcept {
  Device& device = FindDevice(handle);
  if (Queue* queue = device.tracker.FindQueue(handle)) {
    std::lock_guard lock(device.tracker.mutex);
    if (!queue->labels.empty()) queue->labels.pop_back();
  }
  if (const auto next = CDL_NEXT(device, QueueEndDebugUtilsLabelEXT)) next(handle);
}

}  // namespace

void AddSubmitHooks(DeviceHooks& hooks) {
  CDL_SET_HOOK(GetDeviceQueue);
  CDL_SET_HOOK(GetDeviceQueue2);
  hooks.Set(slot::vkQueueSubmit, Submit<slot::vkQueueSubmit, VkSubmitInfo>);
  hooks.Set(slot::vkQueueSubmit2, Submit<slot::vkQueueSubmit2, VkSubmitInfo2>);
  hooks.Set(slot::vkQueueSubmit2KHR, Submit<slot::vkQueueSubmit2KHR, VkSubmitInfo2>);
  hooks.Set(slot::vkQueueBindSparse, Submit<slot::vkQueueBindSparse, VkBindSparseInfo>);
  constexpr Slot kBegin = slot::vkQueueBeginDebugUtilsLabelEXT,
                 kInsert = slot::vkQueueInsertDebugUtilsLabelEXT;
  hooks.Set(kBegin, AddQueueLabel<kBegin, &Queue::labels>);
  hooks.Set(kInsert, AddQueueLabel<kInsert, &Queue::inserted_labels>);
  CDL_SET_HOOK(QueueEndDebugUtilsLabelEXT);
}

}  // namespace cdl
