#include "record/unknown_commands.h"

#include <algorithm>

#include "record/command_buffer.h"
#include "util/text.h"

namespace cdl {
namespace {

constexpr size_t kMostCommands = sizeof(Device::unknown_commands) / sizeof(PFN_vkVoidFunction);

// Filled from the front, and never emptied.
std::atomic<const char*> names[kMostCommands];

size_t IndexOf(const char* name) {
  for (size_t i = 0; i < kMostCommands; ++i) {
    if (const char* none = nullptr; !names[i]) {
      char* copy = strdup(name);
      if (!names[i].compare_exchange_strong(none, copy)) std::free(copy);
    }
    if (names[i] && std::strcmp(names[i], name) == 0) return i;
  }
  return kMostCommands;
}

// Every Vulkan command takes integers, pointers and floats, and the 64-bit calling conventions give each a
// register or a stack slot of its own, in order. So passing on more of both than any command has passes on
// its arguments, whatever they are; the caller cleans the stack.
#define CDL_ARGUMENTS(I, F)                                                                             \
  I i0, I i1, I i2, I i3, I i4, I i5, I i6, I i7, I i8, I i9, I i10, I i11, I i12, I i13, I i14, I i15, \
      I i16, I i17, I i18, I i19, F f0, F f1, F f2, F f3, F f4, F f5, F f6, F f7
using AnyCommand = uint64_t(VKAPI_PTR*)(VkCommandBuffer, CDL_ARGUMENTS(uint64_t, double));

CommandBuffer& Before(VkCommandBuffer handle, const char* name) noexcept {
  CommandBuffer& c = FindCommandBuffer(handle);
  c.Record(kOpUnknown, [&](Writer& w) { w.String(name); });
  return c;
}

template <size_t kIndex>
VKAPI_ATTR uint64_t VKAPI_CALL Pass(VkCommandBuffer handle, CDL_ARGUMENTS(uint64_t, double)) noexcept {
  CommandBuffer& c = Before(handle, names[kIndex]);
  const auto next = reinterpret_cast<AnyCommand>(c.device.unknown_commands[kIndex].load());
  const uint64_t result = next(handle, CDL_ARGUMENTS(, ));
  c.AfterUnknown(names[kIndex].load());
  return result;
}

template <size_t... kIndices>
PFN_vkVoidFunction PassAt(size_t index, std::index_sequence<kIndices...>) {
  static constexpr AnyCommand kPasses[] = {Pass<kIndices>...};
  return reinterpret_cast<PFN_vkVoidFunction>(kPasses[index]);
}

}  // namespace

PFN_vkVoidFunction WrapUnknownCommand(Device& device, const char* name, PFN_vkVoidFunction next) noexcept {
  const size_t index = IndexOf(name);
  Guard([&] {
    std::unique_lock lock(device.mutex);
    // The loader asks once for every command that it knows, whatever the program uses.
    const bool by_program = ++device.unknown_command_requests[name] > 1 || device.in_use;
    lock.unlock();
    if (!by_program && index < kMostCommands) return;
    device.Warn(
        std::string("The program asked for ") + name +
        ", which is newer than the Vulkan registry that the layer was built from, so its parameters are "
        "not recorded. Rebuild the layer with CDL_VULKAN_REGISTRY set to a newer vk.xml.");
  });
  if (index == kMostCommands) return next;
  device.unknown_commands[index] = next;
  return PassAt(index, std::make_index_sequence<kMostCommands>());
}

}  // namespace cdl
