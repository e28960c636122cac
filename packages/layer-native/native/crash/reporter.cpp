#include "crash/reporter.h"

#include <cstdio>
#include <cstdlib>

#include "layer/device.h"
#include "util/text.h"

namespace cdl {
namespace {

constexpr uint32_t kConverterTimeoutMs = 10000;
constexpr auto kLongestReport = std::chrono::seconds(20);

// A settings file must never choose a program to run: it may have come with the working folder.
std::vector<std::string> Converter(const std::string& capture) {
  const std::string script(OrEmpty(std::getenv("CDL_CONVERTER"))), node(OrEmpty(std::getenv("CDL_NODE")));
  if (!script.empty()) return {node.empty() ? "node" : node, script, "convert", capture};
  const std::string folder = os::LibraryFolder();
  if (!folder.empty() && os::IsExecutable(folder + "/cdl-convert")) return {folder + "/cdl-convert", capture};
  return {};
}

// Applies the labels as far as the markers have come. Returns whether that is the end.
bool ReplayToMarkers(const Recording& recording, std::vector<Label>& open) {
  const bool finished = recording.HasMarkers() ? recording.Finished() : !recording.has_work;
  if (!finished && !recording.Started()) return false;
  const uint32_t completed = finished ? UINT32_MAX : recording.LastCompleted();
  recording.ReplayLabels(completed, open);
  for (const Recording::Secondary& secondary : recording.secondaries) {
    const bool running = secondary.work_before <= completed && completed < secondary.id;
    if (running && !ReplayToMarkers(*secondary.recording, open)) break;
  }
  return finished;
}

}  // namespace

std::vector<LogLabel> ForLog(const std::vector<Label>& labels) {
  std::vector<LogLabel> result;
  for (const auto& [name, color, id] : labels)
    result.push_back({name, {color[0], color[1], color[2], color[3]}});
  return result;
}

Json Reporter::Trigger(const char* kind) {
  Json json;
  json.Text("kind", kind).Number("device", device_.id).Wide("at", device_.process.Moment());
  return json;
}

void Reporter::ReportLoss(const char* call) noexcept {
  device_.tracker.lost = true;
  const std::unique_lock lock(mutex_, std::chrono::system_clock::now() + kLongestReport);
  if (!lock || std::exchange(loss_reported_, true)) return;
  Guard([&] {
    const std::string trigger(Trigger("device-lost").Text("call", call).Finish());
    // If the process dies next, its journal still tells of the first failure.
    loss_ = device_.journal.Write({Kind::kTrigger, device_.id}, trigger, Journal::kEssential);
    Save("device-lost", trigger, std::string(call) + " found the device lost", true);
  });
}

void Reporter::ReportStall(uint64_t stalled_ms) noexcept {
  Guard([&] {
    std::lock_guard lock(mutex_);
    if (loss_reported_) return;
    Save("watchdog", Trigger("watchdog").Number("stalledMs", stalled_ms).Finish(),
         "nothing has advanced for " + std::to_string(stalled_ms) + " ms", false);
  });
}

void Reporter::ReportIdle(uint64_t idle_ms) noexcept {
  Guard([&] {
    std::lock_guard lock(mutex_);
    Save("idle-watchdog", Trigger("idle-watchdog").Number("stalledMs", idle_ms).Finish(),
         "nothing has been submitted for " + std::to_string(idle_ms) + " ms", false);
  });
}

LogContext Reporter::Context() {
  LogContext context;
  const auto add = [&](VkObjectType type, uint64_t handle) {
    context.objects.push_back({type, handle, device_.objects.NameOf(type, handle)});
  };
  add(VK_OBJECT_TYPE_DEVICE, Bits(device_.handle));
  std::lock_guard lock(device_.tracker.mutex);
  for (const Queue& queue : device_.tracker.queues) {
    if (queue.pending.empty()) continue;
    if (context.objects.size() == 1) {
      const Submission& first = *queue.pending.front();
      std::vector<Label> open = first.command_buffer_labels;
      for (const Run& run : first.runs) {
        if (!run.recording->Has(kSecondary) && !ReplayToMarkers(*run.recording, open)) break;
      }
      context.queue_labels = ForLog(first.queue_labels);
      context.command_buffer_labels = ForLog(open);
    }
    add(VK_OBJECT_TYPE_QUEUE, Bits(queue.handle));
    for (const Run& run : queue.pending.front()->runs) {
      if (!run.recording->Has(kSecondary)) add(VK_OBJECT_TYPE_COMMAND_BUFFER, run.recording->object->handle);
    }
  }
  return context;
}

void Reporter::Save(const char* kind, std::string_view trigger, const std::string& reason, bool ask_driver) {
  const auto started = std::chrono::steady_clock::now();
  Process& process = device_.process;
  Log& log = device_.log();
  device_.tracker.MirrorMarkers();
  Release(process.journal.header().elapsed_ms, process.ElapsedMs());
  std::string path;
  const std::string problem = device_.instance->folder.Save(process.journal.Snapshot(trigger), &path);
  char took[32];
  std::snprintf(
      took, sizeof took, "%.1f",
      std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - started).count());

  // The driver may block or crash now, so it is asked only once the rest is safe.
  const bool learnt_more = ask_driver && faults.Ask();
  Json details;
  details.Text("trigger", kind);
  if (!problem.empty()) {
    process.Announce("capture-failed", details);
    if (std::exchange(failure_reported_, true)) return;
    return log.Write(kError,
                     "The capture cannot be saved (" + problem + "), although " + reason +
                         ". Free some space there, or set output_path to a folder that can be written.");
  }
  if (learnt_more) os::ReplaceFile(path, process.journal.Snapshot(trigger));
  process.journal.SetFlag(kAlreadySaved, true);
  log.Write(kInfo, std::string("Saved the capture in ") + took + " ms");

  const std::vector<std::string> converter = Converter(path);
  const std::string failure =
      converter.empty() ? "no converter is installed" : os::Run(converter, kConverterTimeoutMs);
  process.Announce("capture", details.Text("path", path));
  log.Write(kError,
            "Device error encountered and log being recorded: " + reason + ". " +
                (failure.empty() ? "" : "There is no cdl_dump.yaml yet (" + failure + "). ") +
                "Read the capture with: cdl dump " + ShellWord(path),
            Context());
}

}  // namespace cdl
