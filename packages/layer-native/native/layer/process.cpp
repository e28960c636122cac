#include "layer/process.h"

#include <cstdlib>

#include "crash/crash_folder.h"
#include "queue/watchdog.h"
#include "slots.h"
#include "util/text.h"

namespace cdl {
namespace {

constexpr size_t kMaxAnnotations = 256, kMaxAnnotationSize = 4096;

std::mutex start_mutex;
std::atomic<Process*> current{nullptr};
std::atomic<uint32_t> troubles{0};

std::string Describe(const Settings& settings) {
  using namespace std::chrono;
  const int64_t now_ms = duration_cast<milliseconds>(system_clock::now().time_since_epoch()).count();
  const os::System system = os::DescribeSystem(settings.output_path);
  Json json;
  json.Number("id", os::ProcessId()).Text("executable", os::ExecutablePath());
  json.Number("startEpochMs", uint64_t(now_ms));
  json.Text("startTime", os::LocalTime(now_ms / 1000, "%Y-%m-%d %H:%M:%S"));
  json.Text("layerVersion", CDL_VERSION).Object("system");
  json.Text("osName", system.name).Text("osVersion", system.version).Text("kernel", system.kernel);
  json.Text("architecture", system.architecture).Text("cpuName", system.cpu);
  json.Number("cpuCount", system.cpu_count).Number("totalRam", system.ram);
  json.Number("totalDisk", system.disk).Number("availableDisk", system.available_disk);
  return std::string(json.EndObject().Finish());
}

// Saves the journals of processes that died with GPU work outstanding.
void RecoverJournals(const Settings& settings, Log& log) {
  os::SweepJournals([&](const uint8_t* base, size_t size) {
    if (size < sizeof(FileHeader)) return true;
    const auto header = Load<FileHeader>(base);
    if (std::memcmp(header.magic, kMagic, sizeof kMagic) != 0) return true;
    if (header.version != kFormatVersion) return false;  // Another version's to recover.
    if (header.outstanding == 0 || (header.flags & kAlreadySaved)) return true;
    CrashFolder folder(settings.output_path);
    const std::string capture = SnapshotOf(base, size, R"({"kind":"process-death"})");
    std::string path;
    if (!folder.Save(capture, &path).empty()) return false;
    log.Write(kError, "An earlier process died with GPU work outstanding. Read its capture with: cdl dump " +
                          ShellWord(path));
    return true;
  });
}

}  // namespace

Process::Process(const Settings& settings)
    : journal(settings.journal_limit_mb << 20),
      shaders(journal),
      journal_limit_mb_(settings.journal_limit_mb),
      events_file_(OrEmpty(std::getenv("CDL_EVENTS_FILE"))) {
  type_table_ = journal.Write({Kind::kTypeTable}, kTypeTable, Journal::kEssential);
  description_ = journal.Write({Kind::kProcess}, Describe(settings), Journal::kEssential);
  if (os::JournalMemory* memory = journal.memory()) memory->Reveal();
}

Process& Process::Start(const Settings& settings, const std::shared_ptr<Log>& log) {
  std::unique_lock lock(start_mutex);
  if (Process* running = current) return *running;
  Process& process = *new Process(settings);
  current = &process;
  static const bool registered = [] {
    os::OnExit(AtExit);
    os::OnFork(
        [] {
          start_mutex.lock();
          if (Process* parent = current) parent->journal.mutex().lock();
        },
        [] {
          if (Process* parent = current) parent->journal.mutex().unlock();
          start_mutex.unlock();
        },
        [] {
          // The child starts a journal of its own if it makes an instance.
          if (Process* parent = current.exchange(nullptr)) {
            [[maybe_unused]] static Process* volatile inherited;  // So that no leak checker reports it.
            inherited = parent;
            parent->journal.Disown();
            parent->journal.mutex().unlock();
          }
          start_mutex.unlock();
        });
    return true;
  }();
  (void)registered;
  lock.unlock();

  const os::JournalMemory* memory = process.journal.memory();
  Json details;
  process.Announce("loaded", details.Text("journal", memory ? memory->path : ""));
  if (memory && memory->path.empty()) {
    log->Write(kError, "There is no shared memory for the journal (" + memory->problem +
                           "). Hangs and lost devices are still captured, but not the death of this process. "
                           "Free some space there, or set CDL_JOURNAL_DIR.");
  }
  RecoverJournals(settings, *log);
  return process;
}

void Process::AtExit(int status) {
  Process* process = current;
  if (!process) return;
  bool gave_up_on_gpu = false;
  Guard([&] {
    std::unique_lock lock(process->mutex_);
    const auto devices = process->devices_;
    lock.unlock();
    for (const auto& [id, watchdog] : devices) {
      const auto running = watchdog.lock();
      if (!running) continue;
      running->Stop();
      gave_up_on_gpu |= running->queue_stands_still();
    }
  });
  // A program may tire of a hung GPU before the watchdog does. Its journal is then recovered like any other.
  if (status != 0 && gave_up_on_gpu && !process->journal.HasFlag(kAlreadySaved)) return;
  if (os::JournalMemory* memory = process->journal.memory()) memory->RemoveFile();
}

uint64_t Process::ElapsedMs() const {
  using namespace std::chrono;
  return uint64_t(duration_cast<milliseconds>(steady_clock::now() - start_).count());
}

uint64_t Process::Moment() { return ElapsedMs() << 28 | (Acquire(journal.header().frame) & 0xFFFFFFF); }

void Process::Annotate(std::string_view key, std::string_view value) {
  const std::string name(key.substr(0, kMaxAnnotationSize));
  std::lock_guard lock(mutex_);
  if (value.empty()) {
    annotations_.erase(name);
  } else if (annotations_.size() < kMaxAnnotations || annotations_.count(name)) {
    Json json;
    json.Text("key", name).Text("value", value.substr(0, kMaxAnnotationSize));
    annotations_[name] = journal.Write({Kind::kAnnotation}, json.Finish());
  }
}

void Process::RecordModules() {
  const uint64_t generation = os::ModuleGeneration();
  if (std::lock_guard lock(mutex_); std::exchange(module_generation_, generation) == generation) return;
  Json json;
  json.Array("modules");
  for (const os::Module& module : os::LoadedModules()) {
    json.Object(nullptr).Text("path", module.path).Text("buildId", module.build_id);
    json.Wide("bias", module.bias).Wide("begin", module.begin).Wide("end", module.end).EndObject();
  }
  std::lock_guard lock(mutex_);
  modules_ = journal.Write({Kind::kModules}, json.EndArray().Finish());
}

void Process::Announce(const char* event, Json& details) const {
  if (events_file_.empty()) return;
  os::AppendToFile(events_file_,
                   std::string(details.Text("event", event).Number("pid", os::ProcessId()).Finish()) + "\n");
}

void Process::Note(Trouble trouble) noexcept { troubles |= 1u << uint32_t(trouble); }

void Process::Speak(Log& log) noexcept {
  uint32_t noted = troubles.load(std::memory_order_relaxed);
  if (journal.shortage() != Journal::kNoShortage) noted |= 1u << uint32_t(Trouble::kJournalFull);
  if ((noted & ~spoken_.load(std::memory_order_relaxed)) == 0) return;
  const uint32_t fresh = noted & ~spoken_.fetch_or(noted);
  const auto say = [&](Trouble trouble, const std::string& text) {
    if (!(fresh >> uint32_t(trouble) & 1)) return;
    log.Write(kError, text);
    std::lock_guard lock(mutex_);
    warnings_.push_back(journal.Write({Kind::kWarning}, text, Journal::kEssential));
  };
  Guard([&] {
    say(Trouble::kOutOfMemory, "The layer ran out of memory or threads, and has passed calls on unrecorded.");
    say(Trouble::kJournalFull,
        journal.shortage() == Journal::kAtLimit
            ? "The journal reached its limit of " + std::to_string(journal_limit_mb_) +
                  " MB, so the layer sheds detail: some commands and objects go unrecorded. "
                  "Raise journal_limit_mb to keep them."
            : "The shared memory for the journal is exhausted, so the layer sheds detail: some commands and "
              "objects go unrecorded. Free some space there, or set CDL_JOURNAL_DIR.");
    say(Trouble::kNoMarkerMemory,
        "There was no memory for progress markers, so some command buffers have none.");
    say(Trouble::kNoFence,
        "The driver refused the layer a fence, so the end of some submissions goes unseen.");
    say(Trouble::kShaderLimit,
        "The kept shaders reached their limit, so further ones are known by hash only. "
        "Raise shader_limit_mb to keep them.");
  });
}

uint16_t Process::AddDevice() {
  std::lock_guard lock(mutex_);
  while (++last_device_ == 0 || devices_.count(last_device_)) {
  }
  devices_[last_device_];
  return last_device_;
}

void Process::RemoveDevice(uint16_t id) {
  std::lock_guard lock(mutex_);
  devices_.erase(id);
}

void Process::StopAtExit(uint16_t device, std::weak_ptr<Watchdog> watchdog) {
  // Handlers run last to first, so this one must be newer than those of the driver behind this device.
  static std::atomic<int> handlers{0};
  if (handlers++ < 64) os::OnExit(AtExit);
  std::lock_guard lock(mutex_);
  devices_[device] = std::move(watchdog);
}

}  // namespace cdl
