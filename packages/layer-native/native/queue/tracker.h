// What each queue has been given and has not finished, and who is waiting for it.
#pragma once

#include <deque>
#include <list>
#include <map>

#include "queue/sync.h"
#include "record/recording.h"
#include "util/handle_map.h"

namespace cdl {

// What some drivers read from a timeline semaphore once the device is lost.
constexpr uint64_t kCounterOfLostDevice = UINT64_MAX;

enum class Misuse : uint32_t { kReset = 1, kFreed };

struct Run {
  Pin recording;
  uint32_t epoch, ordinal;
};

struct Submission {
  // A doubtful one still counts as pending, so that submitting its buffers again does not clear the evidence.
  ~Submission() {
    for (const Run& run : runs) --run.recording->pending_runs;
  }

  uint64_t sequence = 0;
  bool sparse = false;    // Sparse binds are in no order with other work on their queue.
  bool accepted = false;  // The driver's call has returned, so its fence may be asked about.
  // Null where the fence says nothing any more; then the markers say when it is done.
  std::shared_ptr<Fence> fence;
  uint64_t fence_generation = 0;
  ObjectPtr named_fence;
  std::vector<Run> runs;  // Each primary, followed by its secondaries.
  std::vector<SemaphoreValue> waits, signals;
  std::vector<Label> queue_labels, command_buffer_labels;  // Those open at its start.
  Entry entry;
  std::vector<Entry> misuses;
};

struct Queue {
  VkQueue handle;
  std::mutex submitting;
  ObjectPtr object;
  Entry entry;
  uint64_t submitted = 0;
  std::deque<std::unique_ptr<Submission>> pending;
  // Their fences were signalled though their markers stopped short, as happens when a device is being lost.
  std::deque<std::unique_ptr<Submission>> doubtful;
  std::vector<std::shared_ptr<Fence>> spare_fences;

  std::vector<Label> labels, inserted_labels, command_buffer_labels;
  uint64_t label_count = 0;
  std::optional<const void*> last_checkpoint;

  // The watchdog's.
  uint64_t signature = 0, stalled_ms = 0;
};

struct HostWait {
  std::vector<SemaphoreValue> semaphores;
  std::vector<std::shared_ptr<Fence>> fences;
  bool external = false;  // Something that the layer cannot see may end it.
  uint64_t waited_ms = 0;
  Entry entry;
};

// The lock is never held while the driver or the program is called.
class Tracker {
 public:
  explicit Tracker(Device& device) : device_(device) {}
  ~Tracker() { by_handle_.FreeNodes(); }

  void AddQueue(VkQueue handle, uint32_t family, uint32_t index);
  Queue* FindQueue(VkQueue handle) const { return by_handle_.Find(Bits(handle)); }
  std::vector<Queue*> AllQueues();
  bool HasWork() noexcept;
  std::shared_ptr<Fence> FindFence(VkFence handle) const noexcept;
  std::shared_ptr<Semaphore> FindSemaphore(VkSemaphore handle) const noexcept;

  // For a submission that the program gave no fence. Null if the driver refuses.
  std::shared_ptr<Fence> TakeOwnFence(Queue& queue);

  // Under the lock.
  void Add(Queue& queue, std::unique_ptr<Submission> submission);
  // The driver's call has returned.
  void Settle(Queue& queue, uint64_t sequence, VkResult result) noexcept;

  // The ways of learning that work is done.
  void FenceSignalled(VkFence handle) noexcept;
  void SemaphoreReached(VkSemaphore handle, uint64_t value) noexcept;
  void QueueIdle(Queue& queue, uint64_t through) noexcept;
  void Poll(Queue& queue) noexcept;
  void PollQueues() noexcept;
  void PollSemaphores();
  void PollEvents();

  // The program is about to reset or destroy these.
  void Detach(Fence& fence) noexcept;
  void NoteReuse(const Recording& recording, Misuse action) noexcept;

  void MirrorMarkers() noexcept;
  // Frees the driver's objects.
  void Finish() noexcept;

  // From then on nothing is retired, since a lost device may report any work as done.
  std::atomic<bool> lost{false};
  std::atomic<uint64_t> frames{0};

  std::mutex mutex;
  std::list<Queue> queues;
  std::list<HostWait> waits;
  std::map<const Event*, std::weak_ptr<Event>> events;
  uint64_t semaphore_advances = 0;

 private:
  VkResult Status(Fence& fence, uint64_t generation) noexcept;
  // Under the lock. A fence of vkQueueSubmit also covers all that was submitted before it.
  void RetireThrough(Queue& queue, uint64_t sequence) noexcept;
  void Remove(Queue& queue, size_t position, bool finished) noexcept;

  Device& device_;
  HandleMap<Queue, 4> by_handle_;
  std::vector<std::shared_ptr<Fence>> own_fences_;
};

}  // namespace cdl
