// The commands by which the GPU says how far it has come. docs/markers.md says what each kind proves.
#pragma once

#include <memory>

#include "record/command_buffer.h"

namespace cdl {

// Called only where Passes allows some command of ours. Each kind decides what is legal inside a render pass.
class Markers {
 public:
  explicit Markers(bool marks_inside_passes) : inside_passes(marks_inside_passes) {}
  virtual ~Markers() = default;

  // Around the command that was recorded last.
  virtual void Before(CommandBuffer& c) noexcept = 0;
  virtual void After(CommandBuffer& c, bool after_render_pass) noexcept = 0;

  const bool inside_passes;
};

// Null for none.
std::unique_ptr<Markers> MakeMarkers(Device& device);

// All later work waits for, and sees, all earlier work.
void FullBarrier(CommandBuffer& c) noexcept;

// An NV checkpoint of ours: 31 bits of the recording's id, the command's id, and whether it follows the
// command.
inline const void* EncodeCheckpoint(uint64_t recording, uint32_t command, bool after) {
  return reinterpret_cast<const void*>(recording << 33 | uint64_t(command) << 1 | after);
}

}  // namespace cdl
