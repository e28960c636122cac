#pragma once

#include <atomic>
#include <mutex>
#include <thread>

#include "crash/faults.h"
#include "log/log.h"
#include "record/recording.h"

namespace cdl {

// Saves a device's captures, has them converted, and says so.
class Reporter {
 public:
  explicit Reporter(Device& device) : faults(device), device_(device) {}

  // The first call saves. Others wait for it, so that the files exist when any failing call returns.
  void ReportLoss(const char* call) noexcept;
  void ReportStall(uint64_t stalled_ms) noexcept;
  void ReportIdle(uint64_t idle_ms) noexcept;
  // Returns whether no thread of ours is still inside the driver.
  bool WaitForDriver() noexcept { return faults.Wait(); }

  Faults faults;

 private:
  Json Trigger(const char* kind);
  void Save(const char* kind, std::string_view trigger, const std::string& reason, bool ask_driver);
  LogContext Context();

  Device& device_;
  std::recursive_timed_mutex mutex_;
  bool loss_reported_ = false, failure_reported_ = false;
  Entry loss_;
};

std::vector<LogLabel> ForLog(const std::vector<Label>& labels);

}  // namespace cdl
