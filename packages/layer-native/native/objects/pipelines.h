#pragma once

#include "objects/objects.h"

namespace cdl {

// Writes the SPIR-V of a pipeline or a shader object into the crash folder, for dump_shaders=on_bind.
void SaveShadersOf(Device& device, VkObjectType type, uint64_t handle) noexcept;

}  // namespace cdl
