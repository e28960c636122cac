#include "queue/tracker.h"

#include <algorithm>

#include "layer/device.h"
#include "util/chain.h"

namespace cdl {
namespace {

constexpr size_t kDoubtfulKept = 4, kMostEventsPolled = 1024;
constexpr uint64_t kFinishTimeoutNs = 1'000'000'000;

// The first pending submission from `sequence` on.
size_t PositionOf(const Queue& queue, uint64_t sequence) {
  const auto before = [](const auto& submission, uint64_t value) { return submission->sequence < value; };
  return size_t(std::lower_bound(queue.pending.begin(), queue.pending.end(), sequence, before) -
                queue.pending.begin());
}

bool IsLatest(const Run& run) {
  return run.epoch == run.recording->head->epoch && run.ordinal == run.recording->runs_since_cleared;
}

// For a submission whose fence says nothing any more.
bool SeemsFinished(const Submission& submission) {
  const auto is_over = [](const SemaphoreValue& wait) { return wait.external || wait.reached(); };
  return std::all_of(submission.waits.begin(), submission.waits.end(), is_over) &&
         std::all_of(submission.runs.begin(), submission.runs.end(), [](const Run& run) {
           return run.epoch != run.recording->head->epoch || run.recording->Finished();
         });
}

bool StoppedShort(const Submission& submission) {
  return std::any_of(submission.runs.begin(), submission.runs.end(), [](const Run& run) {
    return IsLatest(run) && !run.recording->Finished() && run.recording->Started();
  });
}

void ShowCounts(const Queue& queue) {
  queue.entry.SetA(queue.submitted);
  queue.entry.SetB(queue.submitted - queue.pending.size());
}

}  // namespace

void Tracker::AddQueue(VkQueue handle, uint32_t family, uint32_t index) {
  std::lock_guard lock(mutex);
  if (!handle || FindQueue(handle)) return;
  ObjectPtr object = device_.objects.FindOrCreate(VK_OBJECT_TYPE_QUEUE, Bits(handle));
  Json json;
  json.Number("object", object->id).Number("family", family).Number("index", index);
  json.Number("flags", family < device_.plan.family_flags.size() ? device_.plan.family_flags[family] : 0);
  Entry entry =
      device_.journal.Write({Kind::kQueue, device_.id, Bits(handle)}, json.Finish(), Journal::kEssential);
  Queue& queue = queues.emplace_back();
  queue.handle = handle;
  queue.object = std::move(object);
  queue.entry = std::move(entry);
  by_handle_.Insert(Bits(handle), &queue);
}

std::vector<Queue*> Tracker::AllQueues() {
  std::lock_guard lock(mutex);
  std::vector<Queue*> all;
  for (Queue& queue : queues) all.push_back(&queue);
  return all;
}

bool Tracker::HasWork() noexcept {
  std::lock_guard lock(mutex);
  return std::any_of(queues.begin(), queues.end(), [](const Queue& queue) { return !queue.pending.empty(); });
}

std::shared_ptr<Fence> Tracker::FindFence(VkFence handle) const noexcept {
  return device_.objects.FindDetail<Fence>(VK_OBJECT_TYPE_FENCE, handle);
}

std::shared_ptr<Semaphore> Tracker::FindSemaphore(VkSemaphore handle) const noexcept {
  return device_.objects.FindDetail<Semaphore>(VK_OBJECT_TYPE_SEMAPHORE, handle);
}

std::shared_ptr<Fence> Tracker::TakeOwnFence(Queue& queue) {
  std::unique_lock lock(mutex);
  // Asking the driver every so often is cheaper than making it ever more fences.
  if (queue.spare_fences.empty() && queue.pending.size() % 8 == 7) {
    lock.unlock();
    Poll(queue);
    lock.lock();
  }
  if (!queue.spare_fences.empty()) {
    std::shared_ptr<Fence> spare = std::move(queue.spare_fences.back());
    queue.spare_fences.pop_back();
    lock.unlock();
    std::lock_guard in_use(spare->use);
    ++spare->generation;
    return CDL_NEXT(device_, ResetFences)(device_.handle, 1, &spare->handle) == VK_SUCCESS ? spare : nullptr;
  }
  lock.unlock();
  auto fence = std::make_shared<Fence>();
  const auto info = Make<VkFenceCreateInfo>(VK_STRUCTURE_TYPE_FENCE_CREATE_INFO);
  if (CDL_NEXT(device_, CreateFence)(device_.handle, &info, nullptr, &fence->handle) != VK_SUCCESS) {
    Process::Note(Trouble::kNoFence);
    return nullptr;
  }
  lock.lock();
  return own_fences_.emplace_back(std::move(fence));
}

void Tracker::Add(Queue& queue, std::unique_ptr<Submission> submission) {
  const Submission& added = *queue.pending.emplace_back(std::move(submission));
  queue.submitted = added.sequence;
  if (added.fence) {
    added.fence->queue = &queue;
    added.fence->sequence = added.sequence;
  }
  FileHeader& header = device_.journal.header();
  const bool only = __atomic_add_fetch(&header.outstanding, 1, __ATOMIC_RELAXED) == 1;
  // No earlier capture can hold this work.
  if (only && !lost && device_.journal.HasFlag(kAlreadySaved)) device_.journal.SetFlag(kAlreadySaved, false);
  ShowCounts(queue);
}

void Tracker::Settle(Queue& queue, uint64_t sequence, VkResult result) noexcept {
  std::lock_guard lock(mutex);
  const size_t at = PositionOf(queue, sequence);
  if (at == queue.pending.size() || queue.pending[at]->sequence != sequence) return;
  // Any other failure leaves everything as if the call had not been made.
  if (result == VK_SUCCESS) {
    queue.pending[at]->accepted = true;
  } else if (result != VK_ERROR_DEVICE_LOST) {
    Remove(queue, at, false);
  }
}

void Tracker::Remove(Queue& queue, size_t position, bool finished) noexcept {
  std::unique_ptr<Submission> submission = std::move(queue.pending[position]);
  queue.pending.erase(queue.pending.begin() + ptrdiff_t(position));
  __atomic_sub_fetch(&device_.journal.header().outstanding, 1, __ATOMIC_RELAXED);
  ShowCounts(queue);
  const bool doubtful = finished && StoppedShort(*submission);
  for (const Run& run : submission->runs) {
    if (doubtful && run.recording->HasMarkers()) run.recording->markers.Mirror();
    if (finished && !run.recording->Has(kSecondary) && run.recording->last_checkpoint) {
      queue.last_checkpoint = run.recording->last_checkpoint;
    }
  }
  if (finished && !doubtful) {
    for (const auto* values : {&submission->waits, &submission->signals}) {
      for (const SemaphoreValue& each : *values) each.semaphore->Reach(each.value);
    }
  }
  Guard([&] {
    if (std::shared_ptr<Fence> fence = std::move(submission->fence)) {
      fence->queue = nullptr;
      if (finished) fence->Show(kSignalled);
      if (!fence->object) queue.spare_fences.push_back(std::move(fence));
    }
    if (!doubtful) return;
    submission->entry.SetA(1);
    queue.doubtful.push_back(std::move(submission));
    if (queue.doubtful.size() > kDoubtfulKept) queue.doubtful.pop_front();
  });
}

void Tracker::RetireThrough(Queue& queue, uint64_t sequence) noexcept {
  const size_t last = PositionOf(queue, sequence);
  if (lost || last == queue.pending.size() || queue.pending[last]->sequence != sequence) return;
  if (queue.pending[last]->sparse) return Remove(queue, last, true);
  for (size_t at = 0; at < queue.pending.size() && queue.pending[at]->sequence <= sequence;) {
    if (queue.pending[at]->sparse) {
      ++at;
    } else {
      Remove(queue, at, true);
    }
  }
}

void Tracker::FenceSignalled(VkFence handle) noexcept {
  const auto fence = FindFence(handle);
  if (!fence) return;
  std::lock_guard lock(mutex);
  if (fence->queue) RetireThrough(*fence->queue, fence->sequence);
  if (!lost) fence->Show(kSignalled);
}

void Tracker::SemaphoreReached(VkSemaphore handle, uint64_t value) noexcept {
  const auto semaphore = FindSemaphore(handle);
  std::lock_guard lock(mutex);
  if (semaphore && !lost) semaphore_advances += semaphore->Reach(value);
}

void Tracker::QueueIdle(Queue& queue, uint64_t through) noexcept {
  std::lock_guard lock(mutex);
  while (!lost && !queue.pending.empty() && queue.pending.front()->sequence <= through)
    Remove(queue, 0, true);
}

VkResult Tracker::Status(Fence& fence, uint64_t generation) noexcept {
  std::lock_guard in_use(fence.use);
  if (fence.generation != generation) return VK_NOT_READY;
  const VkResult result = CDL_NEXT(device_, GetFenceStatus)(device_.handle, fence.handle);
  if (result == VK_ERROR_DEVICE_LOST) lost = true;
  return result;
}

void Tracker::Poll(Queue& queue) noexcept {
  std::unique_lock lock(mutex);
  bool blocked = false;
  for (size_t at = 0; !lost && at < queue.pending.size();) {
    const Submission& submission = *queue.pending[at];
    const uint64_t sequence = submission.sequence, generation = submission.fence_generation;
    const bool sparse = submission.sparse;
    if (!submission.accepted || (blocked && !sparse)) {
      ++at;
      continue;
    }
    if (const std::shared_ptr<Fence> fence = submission.fence) {
      lock.unlock();
      const VkResult status = Status(*fence, generation);
      lock.lock();
      if (status == VK_SUCCESS) RetireThrough(queue, sequence);
      blocked |= status != VK_SUCCESS && !sparse;
    } else if (SeemsFinished(submission)) {
      Remove(queue, at, true);
    }
    at = PositionOf(queue, sequence + 1);
  }
}

void Tracker::PollQueues() noexcept {
  Guard([&] {
    for (Queue* queue : AllQueues()) Poll(*queue);
  });
}

void Tracker::PollSemaphores() {
  std::vector<std::shared_ptr<Semaphore>> awaited;
  std::unique_lock lock(mutex);
  const auto collect = [&](const std::vector<SemaphoreValue>& values) {
    for (const SemaphoreValue& each : values) {
      if (each.semaphore->timeline && !each.reached()) awaited.push_back(each.semaphore);
    }
  };
  for (const HostWait& wait : waits) collect(wait.semaphores);
  for (const Queue& queue : queues) {
    for (const auto& submission : queue.pending) {
      collect(submission->waits);
      collect(submission->signals);
    }
  }
  lock.unlock();
  std::sort(awaited.begin(), awaited.end());
  awaited.erase(std::unique(awaited.begin(), awaited.end()), awaited.end());

  const auto query = device_.Next<PFN_vkGetSemaphoreCounterValue>(device_.plan.timeline_extension
                                                                      ? slot::vkGetSemaphoreCounterValueKHR
                                                                      : slot::vkGetSemaphoreCounterValue);
  for (const auto& semaphore : awaited) {
    std::lock_guard in_use(semaphore->use);
    if (lost || !query || semaphore->gone) continue;
    uint64_t value = 0;
    const VkResult result =
        query(device_.handle, reinterpret_cast<VkSemaphore>(semaphore->object->handle), &value);
    if (result == VK_ERROR_DEVICE_LOST) lost = true;
    std::lock_guard relock(mutex);
    if (result == VK_SUCCESS && value != kCounterOfLostDevice && !lost)
      semaphore_advances += semaphore->Reach(value);
  }
}

void Tracker::PollEvents() {
  std::vector<std::shared_ptr<Event>> some;
  std::unique_lock lock(mutex);
  for (const auto& [key, weak] : events) {
    if (auto event = weak.lock(); event && some.size() < kMostEventsPolled) some.push_back(std::move(event));
  }
  lock.unlock();
  for (const auto& event : some) {
    std::lock_guard in_use(event->use);
    if (lost || event->gone) continue;
    const VkResult status =
        CDL_NEXT(device_, GetEventStatus)(device_.handle, reinterpret_cast<VkEvent>(event->object->handle));
    if (status == VK_ERROR_DEVICE_LOST) lost = true;
    // The GPU may change it at any time, so the reading comes with its time.
    const SignalState state = status == VK_EVENT_SET ? kSignalled : kUnsignalled;
    if (status >= 0) event->object->entry.SetB(device_.process.ElapsedMs() << 2 | state);
  }
}

void Tracker::Detach(Fence& fence) noexcept {
  std::unique_lock lock(mutex);
  Queue* queue = fence.queue;
  const uint64_t sequence = fence.sequence;
  lock.unlock();
  const bool signalled = queue && !lost && Status(fence, fence.generation) == VK_SUCCESS;
  {
    std::lock_guard in_use(fence.use);
    ++fence.generation;
  }
  lock.lock();
  if (signalled) RetireThrough(*queue, sequence);
  if (fence.queue) {
    const size_t at = PositionOf(*fence.queue, fence.sequence);
    if (at < fence.queue->pending.size()) fence.queue->pending[at]->fence.reset();
  }
  fence.queue = nullptr;
  fence.acquired = false;
  fence.Show(kUnsignalled);
}

// This is only a suspicion: the program may have learnt from a semaphore or a query that the work is done.
// The reader reports it if the markers show that the work never did finish.
void Tracker::NoteReuse(const Recording& recording, Misuse action) noexcept {
  PollQueues();
  if (lost || recording.pending_runs == 0 || recording.Finished()) return;
  Guard([&] {
    std::lock_guard lock(mutex);
    for (const Queue& queue : queues) {
      for (const auto& submission : queue.pending) {
        const auto is_it = [&](const Run& run) { return &*run.recording == &recording; };
        if (lost || std::none_of(submission->runs.begin(), submission->runs.end(), is_it)) continue;
        submission->misuses.push_back(device_.journal.Write(
            {Kind::kMisuse, device_.id, submission->entry.id(), uint32_t(action), recording.id}, "",
            Journal::kEssential));
      }
    }
  });
}

void Tracker::MirrorMarkers() noexcept {
  if (!device_.marker_memory.mirrored()) return;
  std::lock_guard lock(mutex);
  for (const Queue& queue : queues) {
    for (const auto& submission : queue.pending) {
      for (const Run& run : submission->runs) {
        if (run.recording->HasMarkers()) run.recording->markers.Mirror();
      }
    }
  }
}

void Tracker::Finish() noexcept {
  // The program may have waited for a semaphore, which is signalled a moment before our fence is.
  bool waiting = !lost;
  for (const auto& fence : own_fences_) {
    if (waiting && fence->queue) {
      waiting = CDL_NEXT(device_, WaitForFences)(device_.handle, 1, &fence->handle, VK_TRUE,
                                                 kFinishTimeoutNs) == VK_SUCCESS;
    }
    CDL_NEXT(device_, DestroyFence)(device_.handle, fence->handle, nullptr);
  }
  std::lock_guard lock(mutex);
  for (Queue& queue : queues) {
    while (!queue.pending.empty()) Remove(queue, 0, false);
    queue.doubtful.clear();
  }
}

}  // namespace cdl
