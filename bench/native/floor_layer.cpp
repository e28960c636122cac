// The least that a layer can cost on the recording workload: it forwards each call to the one device there is
// and, with COPY_BYTES, first appends the arguments and what they point at to a buffer.
#include <vulkan/vk_layer.h>

#include <cstdlib>
#include <cstring>

namespace {

#define HOOKS(X)                 \
  X(BeginCommandBuffer);         \
  X(CmdBeginDebugUtilsLabelEXT); \
  X(CmdEndDebugUtilsLabelEXT);   \
  X(CmdBindDescriptorSets);      \
  X(CmdBindVertexBuffers);       \
  X(CmdPushConstants);           \
  X(CmdDraw)

struct {
  PFN_vkGetInstanceProcAddr GetInstanceProcAddr;
  PFN_vkGetDeviceProcAddr GetDeviceProcAddr;
#define DECLARE(name) PFN_vk##name name
  HOOKS(DECLARE);
} next;

// One frame of the workload takes under 1 MB.
constexpr size_t kBufferBytes = 4 << 20;
[[gnu::tls_model("initial-exec")]] thread_local char* buffer;
[[gnu::tls_model("initial-exec")]] thread_local char* cursor;

struct Bytes {
  const void* data;
  size_t size;
};

template <typename T>
char* put(char* at, T value) {
  std::memcpy(at, &value, sizeof value);
  return at + sizeof value;
}

char* put(char* at, Bytes bytes) {
  if (bytes.size != 0) std::memcpy(at, bytes.data, bytes.size);
  return at + bytes.size;
}

template <typename... Values>
void copy(Values... values) {
  if (!COPY_BYTES) return;
  char* at = cursor;
  ((at = put(at, values)), ...);
  cursor = at;
}

VkResult BeginCommandBuffer(VkCommandBuffer commands, const VkCommandBufferBeginInfo* info) {
  if (!buffer) buffer = static_cast<char*>(std::malloc(kBufferBytes));
  cursor = buffer;
  return next.BeginCommandBuffer(commands, info);
}

void CmdBeginDebugUtilsLabelEXT(VkCommandBuffer commands, const VkDebugUtilsLabelEXT* label) {
  copy(1, Bytes{label->color, sizeof label->color},
       Bytes{label->pLabelName, std::strlen(label->pLabelName) + 1});
  next.CmdBeginDebugUtilsLabelEXT(commands, label);
}

void CmdEndDebugUtilsLabelEXT(VkCommandBuffer commands) {
  copy(2);
  next.CmdEndDebugUtilsLabelEXT(commands);
}

void CmdBindDescriptorSets(VkCommandBuffer commands, VkPipelineBindPoint point, VkPipelineLayout layout,
                           uint32_t first, uint32_t count, const VkDescriptorSet* sets, uint32_t offsetCount,
                           const uint32_t* offsets) {
  copy(3, point, layout, first, count, offsetCount, Bytes{sets, count * sizeof *sets},
       Bytes{offsets, offsetCount * sizeof *offsets});
  next.CmdBindDescriptorSets(commands, point, layout, first, count, sets, offsetCount, offsets);
}

void CmdBindVertexBuffers(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkBuffer* buffers,
                          const VkDeviceSize* offsets) {
  copy(4, first, count, Bytes{buffers, count * sizeof *buffers}, Bytes{offsets, count * sizeof *offsets});
  next.CmdBindVertexBuffers(commands, first, count, buffers, offsets);
}

void CmdPushConstants(VkCommandBuffer commands, VkPipelineLayout layout, VkShaderStageFlags stages,
                      uint32_t offset, uint32_t size, const void* values) {
  copy(5, layout, stages, offset, size, Bytes{values, size});
  next.CmdPushConstants(commands, layout, stages, offset, size, values);
}

void CmdDraw(VkCommandBuffer commands, uint32_t vertices, uint32_t instances, uint32_t firstVertex,
             uint32_t firstInstance) {
  copy(6, vertices, instances, firstVertex, firstInstance);
  next.CmdDraw(commands, vertices, instances, firstVertex, firstInstance);
}

// The loader's link to the next layer, which this one must advance before it calls down.
template <typename Link>
Link* findLink(const void* chain, VkStructureType type) {
  auto* link = static_cast<Link*>(const_cast<void*>(chain));
  while (link->sType != type || link->function != VK_LAYER_LINK_INFO) {
    link = static_cast<Link*>(const_cast<void*>(link->pNext));
  }
  return link;
}

VkInstance instance;

VkResult CreateInstance(const VkInstanceCreateInfo* info, const VkAllocationCallbacks* allocator,
                        VkInstance* made) {
  auto* link =
      findLink<VkLayerInstanceCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO);
  next.GetInstanceProcAddr = link->u.pLayerInfo->pfnNextGetInstanceProcAddr;
  link->u.pLayerInfo = link->u.pLayerInfo->pNext;
  auto create = reinterpret_cast<PFN_vkCreateInstance>(next.GetInstanceProcAddr(nullptr, "vkCreateInstance"));
  VkResult result = create(info, allocator, made);
  if (result == VK_SUCCESS) instance = *made;
  return result;
}

VkResult CreateDevice(VkPhysicalDevice physical, const VkDeviceCreateInfo* info,
                      const VkAllocationCallbacks* allocator, VkDevice* made) {
  auto* link = findLink<VkLayerDeviceCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO);
  next.GetDeviceProcAddr = link->u.pLayerInfo->pfnNextGetDeviceProcAddr;
  link->u.pLayerInfo = link->u.pLayerInfo->pNext;
  auto create = reinterpret_cast<PFN_vkCreateDevice>(next.GetInstanceProcAddr(instance, "vkCreateDevice"));
  VkResult result = create(physical, info, allocator, made);
  if (result != VK_SUCCESS) return result;
#define LOAD(name) next.name = reinterpret_cast<PFN_vk##name>(next.GetDeviceProcAddr(*made, "vk" #name))
  HOOKS(LOAD);
  return result;
}

#define OFFER(name) \
  if (std::strcmp(wanted, "vk" #name) == 0) return reinterpret_cast<PFN_vkVoidFunction>(name)

PFN_vkVoidFunction GetDeviceProcAddr(VkDevice device, const char* wanted) {
  OFFER(GetDeviceProcAddr);
  HOOKS(OFFER);
  return next.GetDeviceProcAddr(device, wanted);
}

PFN_vkVoidFunction GetInstanceProcAddr(VkInstance of, const char* wanted) {
  OFFER(GetInstanceProcAddr);
  OFFER(GetDeviceProcAddr);
  OFFER(CreateInstance);
  OFFER(CreateDevice);
  HOOKS(OFFER);
  return next.GetInstanceProcAddr ? next.GetInstanceProcAddr(of, wanted) : nullptr;
}

}  // namespace

extern "C" [[gnu::visibility("default")]] VkResult vkNegotiateLoaderLayerInterfaceVersion(
    VkNegotiateLayerInterface* version) {
  version->loaderLayerInterfaceVersion = 2;
  version->pfnGetInstanceProcAddr = GetInstanceProcAddr;
  version->pfnGetDeviceProcAddr = GetDeviceProcAddr;
  version->pfnGetPhysicalDeviceProcAddr = nullptr;
  return VK_SUCCESS;
}
