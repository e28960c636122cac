#pragma once

#include <vector>

#include "layer/hooks.h"
#include "objects/objects.h"

namespace cdl {

struct SetLayout : Detail {
  struct Binding {
    uint32_t number, count;
    bool immutable_samplers;
    uint64_t first;  // Its place among all the descriptors of the set.
  };

  std::vector<Binding> bindings;  // By number; only those that can refer to objects.
  uint64_t descriptor_count = 0;
  uint64_t definition = 0;  // Equal for identically defined layouts.
  uint32_t dynamic_offsets = 0;
};

void AddLayoutHooks(DeviceHooks& hooks);

}  // namespace cdl
