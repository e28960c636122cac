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
  std::atomic<bool> stalled_{false}, saving_{false};

  std::mutex mutex_;
  std::condition_variable changed_;
  bool stopping_ = false, gave_up_ = false;
  int running_ = 0;
};

}  // namespace cdl
