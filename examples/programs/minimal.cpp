// A Vulkan 1.0 program that enables no extension. Like many engines, it uses labels if it is given the
// functions.
#include <cstdio>

#include "gpu.h"
#include "program.h"

using namespace example;

#define INSTANCE_FUNCTION(instance, name) reinterpret_cast<PFN_##name>(vkGetInstanceProcAddr(instance, #name))

static VkDevice createDevice(VkInstance instance) {
  VkPhysicalDevice physicalDevice;
  uint32_t count = 1;
  CHECK(vkEnumeratePhysicalDevices(instance, &count, &physicalDevice));
  const float priority = 1;
  VkDeviceQueueCreateInfo queue{
      .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1, .pQueuePriorities = &priority};
  VkDeviceCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, .queueCreateInfoCount = 1, .pQueueCreateInfos = &queue};
  VkDevice device;
  CHECK(vkCreateDevice(physicalDevice, &info, nullptr, &device));
  return device;
}

// A layer may enable these for itself, but the program has not.
static void printOffered(VkDevice device) {
  for (const char* name : {"vkGetMemoryHostPointerPropertiesEXT", "vkCmdSetCheckpointNV",
                           "vkCmdWriteBufferMarkerAMD", "vkGetDeviceFaultInfoEXT"}) {
    std::printf("%s: %s\n", name, vkGetDeviceProcAddr(device, name) ? "offered" : "null");
  }
}

// Two command buffers with one label across both. The second waits for `event`.
static void runFrame(VkInstance instance, VkDevice device, VkCommandPool pool, VkEvent event) {
  VkCommandBufferAllocateInfo info{
      .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, .commandPool = pool, .commandBufferCount = 2};
  VkCommandBuffer commands[2];
  CHECK(vkAllocateCommandBuffers(device, &info, commands));
  VkCommandBufferBeginInfo begin{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
  for (VkCommandBuffer each : commands) CHECK(vkBeginCommandBuffer(each, &begin));

  auto beginLabel = INSTANCE_FUNCTION(instance, vkCmdBeginDebugUtilsLabelEXT);
  auto endLabel = INSTANCE_FUNCTION(instance, vkCmdEndDebugUtilsLabelEXT);
  bool labels = flag("--labels") && beginLabel && endLabel;
  VkDebugUtilsLabelEXT label{.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, .pLabelName = "frame"};
  if (labels) beginLabel(commands[0], &label);
  barrier(commands[0]);
  vkCmdWaitEvents(commands[1], 1, &event, VK_PIPELINE_STAGE_HOST_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0,
                  nullptr, 0, nullptr, 0, nullptr);
  if (labels) endLabel(commands[1]);
  for (VkCommandBuffer each : commands) CHECK(vkEndCommandBuffer(each));

  VkQueue queue;
  vkGetDeviceQueue(device, 0, 0, &queue);
  VkSubmitInfo submit{
      .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 2, .pCommandBuffers = commands};
  CHECK(vkQueueSubmit(queue, 1, &submit, VK_NULL_HANDLE));
  CHECK(vkQueueWaitIdle(queue));
}

static void run() {
  VkInstanceCreateInfo info{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO};
  VkInstance instance;
  CHECK(vkCreateInstance(&info, nullptr, &instance));
  VkDevice device = createDevice(instance);
  printOffered(device);

  VkCommandPoolCreateInfo poolInfo{.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO};
  VkCommandPool pool;
  CHECK(vkCreateCommandPool(device, &poolInfo, nullptr, &pool));
  VkEventCreateInfo eventInfo{.sType = VK_STRUCTURE_TYPE_EVENT_CREATE_INFO};
  VkEvent event;
  CHECK(vkCreateEvent(device, &eventInfo, nullptr, &event));
  if (!flag("--hang")) CHECK(vkSetEvent(device, event));
  runFrame(instance, device, pool, event);

  vkDestroyEvent(device, event, nullptr);
  vkDestroyCommandPool(device, pool, nullptr);
  vkDestroyDevice(device, nullptr);
  vkDestroyInstance(instance, nullptr);
}

int main(int argc, char** argv) {
  return runScenario(
      argc, argv,
      {{"frame", "one frame [--labels]; with --hang, it waits for an event that nobody sets", run}});
}
