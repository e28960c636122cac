// What all instances in a process share: the journal, the clock, and what the layer has to say about itself.
#pragma once

#include <atomic>
#include <chrono>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "journal/journal.h"
#include "journal/json.h"
#include "log/log.h"
#include "objects/shaders.h"
#include "settings/settings.h"

namespace cdl {

class Watchdog;

// Trouble of the layer's own. Each kind is reported once.
enum class Trouble : uint32_t { kOutOfMemory, kJournalFull, kNoMarkerMemory, kNoFence, kShaderLimit };

// Never destroyed, since the program's threads may call Vulkan while it exits.
class Process {
 public:
  // The first instance's settings size the journal.
  static Process& Start(const Settings& settings, const std::shared_ptr<Log>& log);

  uint64_t ElapsedMs() const;
  // Milliseconds in the high 36 bits, frames in the low 28.
  uint64_t Moment();
  void CountFrame() { __atomic_add_fetch(&journal.header().frame, 1, __ATOMIC_RELAXED); }

  // An empty value removes the key.
  void Annotate(std::string_view key, std::string_view value);
  // For resolving call stacks.
  void RecordModules();
  // Tells `cdl run`, if it is listening.
  void Announce(const char* event, Json& details) const;

  // Safe under any lock: the message waits for the next Speak, since it may run the program's callbacks.
  static void Note(Trouble trouble) noexcept;
  void Speak(Log& log) noexcept;

  uint16_t AddDevice();
  void RemoveDevice(uint16_t id);
  // Its threads are stopped at exit, before the driver's own destructors run.
  void StopAtExit(uint16_t device, std::weak_ptr<Watchdog> watchdog);

  Journal journal;
  ShaderStore shaders;

 private:
  explicit Process(const Settings& settings);
  static void AtExit(int status);

  const std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  const uint64_t journal_limit_mb_;
  std::string events_file_;
  Entry type_table_, description_;
  std::atomic<uint32_t> spoken_{0};

  std::mutex mutex_;
  std::map<std::string, Entry> annotations_;
  std::map<uint16_t, std::weak_ptr<Watchdog>> devices_;
  uint16_t last_device_ = 0;
  Entry modules_;
  uint64_t module_generation_ = 0;
  std::vector<Entry> warnings_;
};

// Runs the layer's bookkeeping, which must never throw into the program.
template <class Body>
bool Guard(Body&& body) noexcept {
  try {
    body();
    return true;
  } catch (const std::exception&) {
    Process::Note(Trouble::kOutOfMemory);
    return false;
  }
}

}  // namespace cdl
