// The loader's way in.
#include "entry.h"

#include "state.h"

namespace sim {

static std::map<std::string_view, Entry>& Table() {
  static auto* table = new std::map<std::string_view, Entry>;
  return *table;
}

Entries::Entries(std::initializer_list<Entry> entries) {
  for (const Entry& entry : entries) Table().emplace(entry.name, entry);
}

// Stands for every command under the quirk `any-command`. Those with fewer arguments leave garbage in the
// rest.
using Word = uint64_t;
static VkResult AnyCommand(VkCommandBuffer commands, Word a, Word b, Word c, Word d, Word e, Word f, Word g,
                           Word h, Word i, Word j, Word k, Word l, Word m, Word n, Word o, Word p, float w,
                           float x, float y, float z) {
  Of(commands).raw_calls.push_back({{a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p}, {w, x, y, z}});
  return VK_SUCCESS;
}

static uint32_t TakeCallsSIM(VkCommandBuffer commands, uint32_t capacity, RawCall* out) {
  const std::vector<RawCall> calls = std::exchange(Of(commands).raw_calls, {});
  Enumerate(calls.size(), &capacity, out, [&](RawCall& call, uint32_t i) { call = calls[i]; });
  return capacity;
}

static Entry Find(std::string_view name) {
  if (Quirk("any-command") && name.starts_with("vkCmd"))
    return {"", reinterpret_cast<PFN_vkVoidFunction>(AnyCommand)};
  const auto found = Table().find(name);
  return found == Table().end() ? Entry{} : found->second;
}

static PFN_vkVoidFunction GetInstanceProcAddr(VkInstance, const char* name) { return Find(name).function; }

static PFN_vkVoidFunction GetDeviceProcAddr(VkDevice device, const char* name) {
  const Entry entry = Find(name);
  return !entry.extension || Of(device).extensions.contains(entry.extension) ? entry.function : nullptr;
}

static const Entries kLookups{ENTRY(GetInstanceProcAddr), ENTRY(GetDeviceProcAddr), ENTRY(TakeCallsSIM)};

}  // namespace sim

#pragma GCC visibility push(default)
extern "C" {

VkResult vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t* version) {
  *version = std::min(*version, 5u);
  return VK_SUCCESS;
}

PFN_vkVoidFunction vk_icdGetInstanceProcAddr(VkInstance instance, const char* name) {
  return sim::GetInstanceProcAddr(instance, name);
}

PFN_vkVoidFunction vk_icdGetPhysicalDeviceProcAddr(VkInstance, const char*) { return nullptr; }
}
#pragma GCC visibility pop
