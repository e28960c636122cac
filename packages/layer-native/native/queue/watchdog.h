#pragma once

#include <atomic>
#include <condition_variable>
#include <memory>
#include <mutex>

namespace cdl {

struct Device;

// Two threads for each device. One asks the driver what has finished. Any such call may block on a GPU that
// is hung, so the other, which decides when to save a capture, never calls the driver.
class Watchdog {
 public:
  static std::shared_ptr<Watchdog> Start(Device& device);

  // For a device about to be destroyed. In a valid program its work is done. If instead that work stands
  // still, this is the last chance to save it, and the driver may never return.
  void SeeWorkEnd(Device& device) noexcept;

  // Whether a queue has stood still for longer than any frame takes.
  bool queue_stands_still() const { return queue_stands_still_; }

  // Returns whether both threads have ended.
  bool Stop() noexcept;

 private:
  void Poll(Device& device);
  void Watch(Device& device);
  // False once it is time to stop.
  bool Sleep(uint64_t ms);

  uint32_t process_id_ = 0;
  uint64_t tick_ms_ = 0;
  std::atomic<uint64_t> polls_{0};
  std::atomic<bool> stalled_{false}, queue_stands_still_{false}, closing_{false};
  std::atomic<bool> saving_{false}, reported_stall_{false};

  std::mutex mutex_;
  std::condition_variable changed_;
  bool stopping_ = false, gave_up_ = false;
  int running_ = 0;
};

}  // namespace cdl
