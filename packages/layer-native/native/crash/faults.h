#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>
#include <vector>

#include "journal/journal.h"
#include "layer/newer_vulkan.h"

namespace cdl {

struct Device;

// What the driver can say about a lost device.
class Faults {
 public:
  explicit Faults(Device& device) : device_(device) {}

  // Asks on another thread, and waits a while. Returns whether the journal has anything from the driver.
  bool Ask();
  // Returns whether that thread has ended.
  bool Wait() noexcept;
  // The program's vkGetDeviceFaultReportsKHR. The driver gives each report once, so ours are passed on.
  VkResult GiveReports(uint64_t timeout, uint32_t* count, FaultReport* reports) noexcept;

 private:
  void ReadCheckpoints();
  void ReadExt();
  void ReadReports();
  void ReadDebugInfo();
  void KeepReport(const FaultReport& report);
  void Keep(Kind kind, uint32_t index, std::string_view payload);
  bool GiveKept(uint32_t* count, FaultReport* reports, VkResult* result) noexcept;

  Device& device_;
  std::mutex mutex_;
  std::condition_variable changed_;
  bool asking_ = false, gave_up_ = false;
  std::deque<Entry> entries_;
  std::deque<FaultReport> owed_;
};

}  // namespace cdl
