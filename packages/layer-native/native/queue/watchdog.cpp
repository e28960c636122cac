#include "queue/watchdog.h"

#include <algorithm>

#include "layer/device.h"
#include "queue/stalls.h"

namespace cdl {
namespace {

constexpr uint64_t kLongestTickMs = 50, kMirrorTickMs = 10;
// How long the program gets to notice a lost device itself, and the driver to answer before a capture.
constexpr uint64_t kGraceMs = 1000;
constexpr uint64_t kStallWorthALookMs = 250, kStandsStillMs = 1000;
constexpr uint64_t kLongestClosingMs = 2500;

thread_local bool on_watchdog_thread = false;

uint64_t TimeoutOf(const Settings& settings) {
  return settings.trigger_watchdog_timeout && settings.watchdog_timeout_ms > 0 ? settings.watchdog_timeout_ms
                                                                               : UINT64_MAX;
}

}  // namespace

std::shared_ptr<Watchdog> Watchdog::Start(Device& device) {
  const auto self = std::make_shared<Watchdog>();
  const uint64_t timeout = TimeoutOf(device.settings);
  self->process_id_ = os::ProcessId();
  self->tick_ms_ = std::clamp<uint64_t>(timeout / 10, 1, kLongestTickMs);
  if (timeout != UINT64_MAX) device.log().Write(kInfo, "Begin Watchdog: " + std::to_string(timeout) + "ms");

  const auto start = [&](const char* name, void (Watchdog::*body)(Device&)) {
    std::lock_guard lock(self->mutex_);
    os::StartThread(name, [self, body, weak = device.weak_from_this()] {
      on_watchdog_thread = true;
      if (const auto held = weak.lock()) Guard([&] { (self.get()->*body)(*held); });
      std::lock_guard relock(self->mutex_);
      --self->running_;
      self->changed_.notify_all();
    }).detach();
    ++self->running_;
  };
  Guard([&] {
    start("cdl poller", &Watchdog::Poll);
    start("cdl watchdog", &Watchdog::Watch);
  });
  return self;
}

void Watchdog::SeeWorkEnd(Device& device) noexcept {
  if (process_id_ != os::ProcessId() || on_watchdog_thread || TimeoutOf(device.settings) == UINT64_MAX)
    return;
  closing_ = true;
  const uint64_t until_ms = device.process.ElapsedMs() + kLongestClosingMs;
  while (!reported_stall_ && !device.tracker.lost && device.process.ElapsedMs() < until_ms) {
    device.tracker.PollQueues();
    if (!device.tracker.HasWork() || !Sleep(1)) return;
  }
}

bool Watchdog::Stop() noexcept {
  if (process_id_ != os::ProcessId()) return false;  // Threads do not come along into a forked child.
  std::unique_lock lock(mutex_);
  stopping_ = true;
  changed_.notify_all();
  // A callback for the crash message may call exit.
  if (on_watchdog_thread || gave_up_) return running_ == 0;
  const auto patience = std::chrono::seconds(saving_ ? 20 : 5);
  gave_up_ = !changed_.wait_for(lock, patience, [&] { return running_ == 0; });
  return !gave_up_;
}

bool Watchdog::Sleep(uint64_t ms) {
  std::unique_lock lock(mutex_);
  return !changed_.wait_for(lock, std::chrono::milliseconds(ms), [&] { return stopping_; });
}

void Watchdog::Poll(Device& device) {
  while (Sleep(tick_ms_)) {
    Guard([&] {
      device.tracker.PollQueues();
      device.tracker.PollSemaphores();
      if (stalled_) device.tracker.PollEvents();
    });
    ++polls_;
  }
}

void Watchdog::Watch(Device& device) {
  const uint64_t timeout = TimeoutOf(device.settings);
  StallMeter meter;
  Stalls stalls;
  uint64_t last_ms = device.process.ElapsedMs(), lost_ms = 0, due_ms = 0, polls_when_due = 0;
  bool reported_idle = false;
  const auto save = [&](auto report) {
    saving_ = true;
    report();
    saving_ = false;
  };

  while (
      Sleep(stalls.busy && device.marker_memory.mirrored() ? std::min(tick_ms_, kMirrorTickMs) : tick_ms_)) {
    const uint64_t now_ms = device.process.ElapsedMs();
    // Time for which the whole process was stopped, as in a debugger, does not count.
    const uint64_t elapsed = std::min(now_ms - std::exchange(last_ms, now_ms), 4 * tick_ms_);
    Release(device.journal.header().elapsed_ms, now_ms);
    device.tracker.MirrorMarkers();
    device.Speak();
    if (device.tracker.lost) {
      if ((lost_ms += elapsed) >= kGraceMs) save([&] { device.reporter.ReportLoss("cdl's watchdog"); });
      continue;
    }

    if (!Guard([&] { stalls = meter.Measure(device.tracker, elapsed); })) continue;
    const uint64_t stall = std::max(stalls.queue, stalls.host);
    device.entry.SetB(stall);
    stalled_ = stall >= std::min(timeout / 2, kStallWorthALookMs);
    queue_stands_still_ = stalls.queue >= kStandsStillMs;
    if (stall < timeout && !(closing_ && queue_stands_still_)) {
      if (reported_stall_.exchange(false)) device.journal.SetFlag(kAlreadySaved, false);
      due_ms = 0;
      polls_when_due = polls_;
    } else if (!reported_stall_ && (polls_ >= polls_when_due + 2 || (due_ms += elapsed) >= kGraceMs)) {
      // A whole poll has passed since, so the work is not merely unnoticed.
      save([&] { device.reporter.ReportStall(stall); });
      reported_stall_ = reported_idle = true;
    }

    if (stalls.idle < timeout) {
      reported_idle = false;
    } else if (device.settings.watchdog_on_idle && due_ms == 0 && stall < timeout / 2 &&
               !std::exchange(reported_idle, true)) {
      save([&] { device.reporter.ReportIdle(stalls.idle); });
    }
  }
  // The work may have ended since the last tick.
  queue_stands_still_ = meter.Measure(device.tracker, 0).queue >= kStandsStillMs;
}

}  // namespace cdl
