// Answers the program's vkGetQueueCheckpointDataNV with its own checkpoints, from the driver's or from
// markers.
#include "layer/hooks.h"
#include "markers/markers.h"
#include "util/chain.h"

namespace cdl {
namespace {

using Found = std::optional<const void*>;

// Visits a recording's checkpoints and secondaries in order, until a visit returns false.
template <class OnCheckpoint, class OnSecondary>
bool EachStop(const Recording& recording, OnCheckpoint on_checkpoint, OnSecondary on_secondary) {
  auto checkpoint = recording.checkpoints.begin();
  auto secondary = recording.secondaries.begin();
  while (checkpoint != recording.checkpoints.end() || secondary != recording.secondaries.end()) {
    const bool checkpoint_first =
        secondary == recording.secondaries.end() ||
        (checkpoint != recording.checkpoints.end() && checkpoint->id < secondary->id);
    if (!(checkpoint_first ? on_checkpoint(*checkpoint++) : on_secondary(*secondary++))) return false;
  }
  return true;
}

// Walks up to the place that one of our checkpoints names. Returns false once it is there.
bool WalkTo(const Recording& recording, uint64_t ours, Found& found) {
  const bool here = Bits(EncodeCheckpoint(recording.id, 0, false)) >> 33 == ours >> 33;
  const auto id = uint32_t(ours >> 1);
  const auto passed = [&](const Recording::Stop& stop) { return !here || stop.id < id + (ours & 1); };
  const auto on_checkpoint = [&](const Recording::Checkpoint& checkpoint) {
    if (passed(checkpoint)) found = checkpoint.value;
    return passed(checkpoint);
  };
  const auto on_secondary = [&](const Recording::Secondary& secondary) {
    return passed(secondary) && WalkTo(*secondary.recording, ours, found);
  };
  return EachStop(recording, on_checkpoint, on_secondary) && !here;
}

// Walks as far as the markers say that the top or the bottom of the pipe has come. Returns false if it
// stopped.
bool WalkMarkers(const Recording& recording, bool top, Found& found) {
  if (!recording.HasMarkers() && recording.has_work && !top) return false;
  if (recording.HasMarkers() && !recording.Started()) return false;
  const uint32_t completed = recording.HasMarkers() ? recording.LastCompleted() : UINT32_MAX;
  const auto passed = [&](const Recording::Stop& stop) {
    if (!top) return stop.work_before <= completed;
    if (!recording.Has(kAmdMarkers)) return stop.marker_before <= completed;
    return stop.work_before <= completed || stop.work_before < recording.markers.Highest();
  };
  const auto on_checkpoint = [&](const Recording::Checkpoint& checkpoint) {
    if (passed(checkpoint)) found = checkpoint.value;
    return passed(checkpoint);
  };
  const auto on_secondary = [&](const Recording::Secondary& secondary) {
    if (secondary.id > completed) return passed(secondary) && WalkMarkers(*secondary.recording, top, found);
    if (secondary.recording->last_checkpoint) found = secondary.recording->last_checkpoint;
    return true;
  };
  return EachStop(recording, on_checkpoint, on_secondary) && recording.Finished();
}

// The program's last checkpoint before `walk` stops. If it never does, `at_end` says whether to trust the
// walk.
template <class Walk>
Found LastCheckpoint(Device& device, const Queue& queue, bool at_end, Walk walk) {
  std::lock_guard lock(device.tracker.mutex);
  Found found = queue.last_checkpoint;
  for (const auto& submission : queue.pending) {
    for (const Run& run : submission->runs) {
      if (!run.recording->Has(kSecondary) && !walk(*run.recording, found)) return found;
    }
  }
  return at_end ? found : queue.last_checkpoint;
}

template <class Data>
std::vector<Data> Checkpoints(Device& device, const Queue& queue, Slot slot, VkStructureType type) {
  std::vector<Data> answers;
  const auto add = [&](auto stage, Found found) {
    if (!found) return;
    Data& answer = answers.emplace_back(Make<Data>(type));
    answer.stage = decltype(answer.stage)(stage);
    answer.pCheckpointMarker = const_cast<void*>(*found);
  };
  if (device.plan.provides_checkpoints) {
    for (const bool top : {true, false}) {
      add(top ? VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT : VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT,
          LastCheckpoint(device, queue, true,
                         [&](auto& each, Found& found) { return WalkMarkers(each, top, found); }));
    }
    return answers;
  }
  const auto query = device.Next<void(VKAPI_PTR*)(VkQueue, uint32_t*, Data*)>(slot);
  uint32_t count = 0;
  query(queue.handle, &count, nullptr);
  std::vector<Data> ours(count, Make<Data>(type));
  if (count > 0) query(queue.handle, &count, ours.data());
  for (const Data& data : Each(ours.data(), count)) {
    add(data.stage, LastCheckpoint(device, queue, false, [&](auto& each, Found& found) {
          return WalkTo(each, Bits(data.pCheckpointMarker), found);
        }));
  }
  return answers;
}

template <Slot kSlot, VkStructureType kType, class Data>
CDL_HOOK(void)
GetQueueCheckpointData(VkQueue handle, uint32_t* count, Data* out) noexcept {
  Device& device = FindDevice(handle);
  if (device.plan.markers != MarkerChoice::kNv && !device.plan.provides_checkpoints) {
    return device.Next<decltype(&GetQueueCheckpointData<kSlot, kType, Data>)>(kSlot)(handle, count, out);
  }
  std::vector<Data> answers;
  Guard([&] {
    if (const Queue* queue = device.tracker.FindQueue(handle))
      answers = Checkpoints<Data>(device, *queue, kSlot, kType);
  });
  ReturnArray(answers.size(), count, out, [&](Data& to, uint32_t i) {
    to.stage = answers[i].stage;
    to.pCheckpointMarker = answers[i].pCheckpointMarker;
  });
}

}  // namespace

void AddCheckpointHooks(DeviceHooks& hooks) {
  constexpr Slot kFirst = slot::vkGetQueueCheckpointDataNV, kSecond = slot::vkGetQueueCheckpointData2NV;
  hooks.Set(kFirst, GetQueueCheckpointData<kFirst, VK_STRUCTURE_TYPE_CHECKPOINT_DATA_NV, VkCheckpointDataNV>);
  hooks.Set(kSecond,
            GetQueueCheckpointData<kSecond, VK_STRUCTURE_TYPE_CHECKPOINT_DATA_2_NV, VkCheckpointData2NV>);
}

}  // namespace cdl
