// The recording path. It takes no lock, allocates nothing and makes no system call for a command.
#pragma once

#include "layer/device.h"
#include "record/passes.h"
#include "record/recording.h"
#include "record/writer.h"

namespace cdl {

class Markers;

// A draw is work that can stand only inside a render pass, or that precise mode splits one after.
enum class Work { kDraw, kOther };

class CommandBuffer : public Detail {
 public:
  // Vulkan allows no transfer command in some pools, and so no marker.
  CommandBuffer(Device& parent, VkCommandBuffer command_buffer, bool is_secondary, bool can_mark);

  void OnDestroy(Device&) override;
  void Begin(const VkCommandBufferBeginInfo& info) noexcept;
  void End() noexcept;
  void Reset(Misuse if_in_use, bool release_memory) noexcept;

  // `encode(writer)` copies the parameters, and runs again if they did not fit. Returns the writer's text.
  template <class Encode>
  CDL_INLINE std::string_view Record(uint32_t opcode, Encode encode) noexcept {
    ++count_;
    return Append(opcode, encode, &last_command_);
  }

  // Around a command that does or waits for work.
  CDL_INLINE void BeforeWork() noexcept {
    if (attend_to_work_) MarkBefore();
  }
  CDL_INLINE void AfterWork(Work work) noexcept {
    last_work_ = count_;
    if (attend_to_work_) MarkAfter(work);
  }
  // Before any other command. Setting state takes the GPU no time, so its marker may as well come first.
  CDL_INLINE void MarkState() noexcept {
    if (CDL_UNLIKELY(mark_state_)) MarkInPassing();
  }

  void BeginLabel(std::string_view name, const float* color) noexcept {
    if (recording_)
      Guard([&] { recording_->label_events.push_back({name, Load<Color>(color), last_work_, true}); });
  }
  void EndLabel() noexcept {
    if (recording_) Guard([&] { recording_->label_events.push_back({{}, {}, last_work_, false}); });
  }

  void NoteBind(VkObjectType type, uint32_t count, const uint64_t* handles) noexcept {
    if (CDL_UNLIKELY(save_shaders_)) SaveShaders(type, Each(handles, count));
  }
  // Returns whether the layer has dealt with the program's checkpoint, so that it must not go down.
  bool TakeCheckpoint(const void* value) noexcept;
  void PrepareSecondaries(uint32_t count, const VkCommandBuffer* handles) noexcept;
  void FinishSecondaries() noexcept;
  void AfterUnknown(std::string_view name) noexcept;
  VkResult Check(VkResult result, const char* call) noexcept { return device.Check(result, call); }

  // For Passes and Markers.
  void ScopeChanged() noexcept;
  void NoteUnsplit(uint32_t pass, const char* reason) noexcept;
  void Flag(uint32_t flag) { *last_command_ |= flag; }
  uint32_t id() const { return count_; }
  bool has_work() const { return last_work_ != 0; }
  bool marks() const { return markers_ != nullptr; }
  const std::shared_ptr<Recording>& recording() const { return recording_; }

  const PFN_vkVoidFunction* const next;

 private:
  template <class Encode>
  CDL_INLINE std::string_view Append(uint32_t opcode, Encode& encode, uint32_t** header) noexcept {
    for (;;) {
      Writer w{cursor_, room_, &device};
      encode(w);
      if (CDL_LIKELY(w.size <= w.room)) {
        Commit(opcode, w.size, header);
        return w.text;
      }
      if (!Grow(opcode, w.size, header)) return {};
    }
  }

  CDL_INLINE void Commit(uint32_t opcode, size_t size, uint32_t** header) noexcept {
    uint8_t* const record = cursor_;
    Block* const chunk = chunk_;
    *header = reinterpret_cast<uint32_t*>(record);
    cursor_ = record + size;
    room_ -= size;
    Store(record, opcode | uint32_t(size) << kRecordSizeShift);
    Release(chunk->used, record + size - chunk->payload());
  }

  CDL_COLD bool Grow(uint32_t opcode, size_t size, uint32_t** header) noexcept;
  CDL_COLD void SaveShaders(VkObjectType type, Span<uint64_t> handles) noexcept;
  CDL_COLD void RecordStack() noexcept;
  void MarkBefore() noexcept;
  void MarkAfter(Work work) noexcept;
  void MarkInPassing() noexcept;
  Recording::Stop Here() const { return {count_, recording_->last_marked, last_work_}; }

  // What every command touches comes first.
  uint8_t* cursor_ = nullptr;
  size_t room_ = 0;
  Block* chunk_ = nullptr;
  uint32_t* last_command_ = &unrecorded_;
  uint32_t count_ = 0, last_work_ = 0;
  bool attend_to_work_ = false, mark_state_ = false, save_shaders_ = false, stacks_ = false;
  uint32_t unrecorded_ = 0;
  Markers* markers_ = nullptr;  // Null if this recording has none.

  const bool can_mark_;
  bool last_secondary_suspends_ = false, idle_secondaries_ = false;

  std::shared_ptr<Recording> recording_;

 public:
  Device& device;
  const VkCommandBuffer handle;
  const bool secondary;
  std::weak_ptr<Object> object, pool;
  Passes passes{*this};
  uint32_t marks_written = 0;
};

extern HandleMap<CommandBuffer, 14> command_buffers;

// For a command buffer that the layer could not track: it records nothing and passes calls on.
CDL_COLD CommandBuffer& UntrackedCommandBuffer(VkCommandBuffer handle) noexcept;

CDL_INLINE inline CommandBuffer& FindCommandBuffer(VkCommandBuffer handle) noexcept {
  CommandBuffer* found = command_buffers.Find(Bits(handle));
  return CDL_LIKELY(found) ? *found : UntrackedCommandBuffer(handle);
}

}  // namespace cdl
