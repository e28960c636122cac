// Page faults and shader aborts.
#include <cinttypes>

#include "rig.h"

using namespace sim;

constexpr VkDeviceSize kSize = 1 << 16;

// With `--ask` the program asks for a buffer's address in the way that the layer can see.
static VkDeviceAddress addressOf(Rig& rig, const Buffer& buffer) {
  if (flag("--ask")) return rig.address(buffer);
  return DEVICE_FUNCTION(rig.device, vkGetMemoryAddressSIM)(rig.device, buffer.memory);
}

static Buffer makeBuffer(Rig& rig, const char* text) {
  return rig.buffer(text, kSize, VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT);
}

static VkDeviceAddress inAnImage(Rig& rig) {
  VkImageCreateInfo info{.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                         .imageType = VK_IMAGE_TYPE_2D,
                         .format = VK_FORMAT_R8G8B8A8_UNORM,
                         .extent = {128, 64, 1},
                         .mipLevels = 1,
                         .arrayLayers = 1,
                         .samples = VK_SAMPLE_COUNT_1_BIT,
                         .usage = VK_IMAGE_USAGE_STORAGE_BIT};
  VkImage image;
  CHECK(vkCreateImage(rig.device, &info, nullptr, &image));
  rig.name(VK_OBJECT_TYPE_IMAGE, image, "shadow map");
  VkDeviceMemory memory = rig.allocate({kSize, 256, 1}, 0);
  CHECK(vkBindImageMemory(rig.device, image, memory, 4096));
  vkDestroyImage(rig.device, image, nullptr);
  return DEVICE_FUNCTION(rig.device, vkGetMemoryAddressSIM)(rig.device, memory) + 4096;
}

static VkDeviceAddress inAnAccelerationStructure(Rig& rig) {
  VkAccelerationStructureCreateInfoKHR info{.sType = VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_CREATE_INFO_KHR,
                                            .buffer = makeBuffer(rig, "structures").handle,
                                            .offset = 4096,
                                            .size = 1024};
  VkAccelerationStructureDeviceAddressInfoKHR which{
      VK_STRUCTURE_TYPE_ACCELERATION_STRUCTURE_DEVICE_ADDRESS_INFO_KHR};
  VkAccelerationStructureKHR& structure = which.accelerationStructure;
  CHECK(
      DEVICE_FUNCTION(rig.device, vkCreateAccelerationStructureKHR)(rig.device, &info, nullptr, &structure));
  rig.name(VK_OBJECT_TYPE_ACCELERATION_STRUCTURE_KHR, structure, "scene");
  const auto address =
      DEVICE_FUNCTION(rig.device, vkGetAccelerationStructureDeviceAddressKHR)(rig.device, &which);
  DEVICE_FUNCTION(rig.device, vkDestroyAccelerationStructureKHR)(rig.device, structure, nullptr);
  return address;
}

// The second of four pages is unbound again.
static VkDeviceAddress inASparseBuffer(Rig& rig, VkDeviceSize page) {
  VkBuffer terrain = rig.sparseBuffer("terrain", 4 * kSize);
  VkQueue binder = rig.queueOf(kSparse, 0, "binder");
  CHECK(rig.bindSparse(binder, {}, terrain, {0, 4 * kSize, rig.allocate({4 * kSize, 256, 1}, 0)}));
  CHECK(rig.bindSparse(binder, {}, terrain, {kSize, kSize}));
  CHECK(vkQueueWaitIdle(binder));
  return rig.address({terrain}) + page * kSize;
}

static VkDeviceAddress inASuccessor(Rig& rig, const Buffer& old) {
  rig.destroy(old.handle);
  VkBufferCreateInfo info{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, kSize,
                          VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT};
  Buffer successor = old;
  CHECK(vkCreateBuffer(rig.device, &info, nullptr, &successor.handle));
  rig.name(VK_OBJECT_TYPE_BUFFER, rig.own(successor.handle, vkDestroyBuffer), "successor");
  CHECK(vkBindBufferMemory(rig.device, successor.handle, old.memory, 0));
  return addressOf(rig, successor);
}

static VkDeviceAddress chosenPlace(Rig& rig) {
  addressOf(rig, makeBuffer(rig, "neighbour below"));
  const Buffer particles = makeBuffer(rig, "particles");
  const VkDeviceAddress address = addressOf(rig, particles);
  addressOf(rig, makeBuffer(rig, "neighbour above"));
  if (chose("--at", "freed")) rig.destroy(particles.handle);
  if (chose("--at", "freed") || chose("--at", "freed-memory")) rig.destroy(particles.memory);
  if (chose("--at", "past-end")) return address + kSize;
  if (chose("--at", "nothing")) return address + (8 << 20);
  if (chose("--at", "successor")) return inASuccessor(rig, particles);
  if (chose("--at", "image")) return inAnImage(rig);
  if (chose("--at", "structure")) return inAnAccelerationStructure(rig);
  if (chose("--at", "unbound-page")) return inASparseBuffer(rig, 1);
  if (chose("--at", "bound-page")) return inASparseBuffer(rig, 2);
  return address;
}

static void atAnAddress() {
  Rig rig{"VK_KHR_deferred_host_operations", "VK_KHR_acceleration_structure"};
  const VkDeviceAddress address = chosenPlace(rig) + 72;
  for (long i = number("--churn", 0); i > 0; i--) {
    const Buffer passing = rig.buffer("passing", 16, VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT);
    addressOf(rig, passing);
    rig.destroySince(passing.memory);
  }
  std::printf("address %" PRIu64 "\n", address);
  VkCommandBuffer commands = rig.begin("frame");
  rig.dispatchAmongOthers(commands, chosenCue(), address);
  rig.run(commands);
}

static void inTheBufferBefore() {
  Rig rig;
  VkCommandBuffer next = rig.begin("next");
  barrier(next);
  rig.dispatch(next, 5);
  CHECK(vkEndCommandBuffer(next));
  VkFence done = rig.fence("done");
  rig.send(rig.queue, {{.buffers = {rig.oneDispatch(kGraphics, "guilty", kGuilty, kBadWrite), next}}}, done);
  rig.await(done);
}

// The buffer is destroyed while the GPU waits for an event, so that all was valid at submission.
static void throughADestroyedBuffer() {
  Rig rig;
  const Buffer lights = rig.buffer("lights", 4096);
  VkDescriptorSet set = createSet(rig, rig.blur.layout, "light list", lights);
  VkEvent go = rig.event("go");
  VkCommandBuffer commands = rig.begin("frame");
  rig.waitFor(commands, go);
  rig.blur.bind(commands);
  vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_COMPUTE, rig.blur.layout.pipeline, 0, 1, &set, 0,
                          nullptr);
  vkCmdDispatch(commands, kGuilty, 1, kBadRead);
  CHECK(vkEndCommandBuffer(commands));
  VkFence done = rig.fence("done");
  rig.submit(commands, done);
  rig.destroy(lights.handle);
  CHECK(vkSetEvent(rig.device, go));
  rig.await(done);
}

static void showExtFault(Rig& rig) {
  const auto vkGetDeviceFaultInfoEXT = DEVICE_FUNCTION(rig.device, vkGetDeviceFaultInfoEXT);
  VkDeviceFaultAddressInfoEXT addresses[4];
  VkDeviceFaultVendorInfoEXT records[4];
  VkDeviceFaultCountsEXT counts{VK_STRUCTURE_TYPE_DEVICE_FAULT_COUNTS_EXT};
  SHOW(vkGetDeviceFaultInfoEXT, rig.device, &counts, nullptr);
  std::vector<char> binary(counts.vendorBinarySize);
  VkDeviceFaultInfoEXT info{
      VK_STRUCTURE_TYPE_DEVICE_FAULT_INFO_EXT, nullptr, "", addresses, records, binary.data()};
  SHOW(vkGetDeviceFaultInfoEXT, rig.device, &counts, &info);
  std::printf("%s: %u addresses, %u records, %zu bytes\n", info.description, counts.addressInfoCount,
              counts.vendorInfoCount, binary.size());
}

// Counts the reports, then takes them one at a time until there are none.
static void showKhrReports(Rig& rig) {
  const auto vkGetDeviceFaultReportsKHR = DEVICE_FUNCTION(rig.device, vkGetDeviceFaultReportsKHR);
  uint32_t count = 0;
  if (SHOW(vkGetDeviceFaultReportsKHR, rig.device, 0, &count, nullptr) == VK_TIMEOUT) return;
  std::printf("%u reports\n", count);
  for (int i = 0; i < 10; i++) {
    FaultReport report{kTypeFaultReport};
    count = 1;
    if (SHOW(vkGetDeviceFaultReportsKHR, rig.device, 1'000'000, &count, &report) == VK_TIMEOUT) return;
    std::printf("%s: flags %u, address %#" PRIx64 ", record '%s'\n", report.description, report.flags,
                report.faultAddressInfo.reportedAddress, report.vendorInfo.description);
  }
}

static void askingThroughExt() {
  Rig rig{"VK_EXT_device_fault"};
  VkCommandBuffer commands = rig.begin("frame");
  rig.dispatchAmongOthers(commands, kBadWrite, 0xbad000);
  rig.run(commands);
  showExtFault(rig);
}

static void askingThroughKhr() {
  Rig rig{"VK_KHR_device_fault"};
  if (flag("--masked")) {
    VkCommandBuffer survived = rig.begin("survived");
    rig.dispatch(survived, 1, kMaskedWrite, 0x5afe000);
    rig.finish(survived);
  }
  showKhrReports(rig);
  VkCommandBuffer commands = rig.begin("frame");
  rig.dispatchAmongOthers(commands, chosenCue(), 0xbad000);
  CHECK(vkEndCommandBuffer(commands));
  VkFence done = rig.fence("done");
  rig.submit(commands, done);
  if (flag("--early")) showKhrReports(rig);
  SHOW(vkWaitForFences, rig.device, 1, &done, VK_TRUE, UINT64_MAX);
  showKhrReports(rig);
}

static void aborting() {
  Rig rig{"VK_KHR_device_fault", "VK_KHR_shader_constant_data", "VK_KHR_shader_abort"};
  VkCommandBuffer commands = rig.begin("frame");
  rig.dispatchAmongOthers(commands, kAbort);
  rig.run(commands);
  AbortMessages messages{kTypeAbortMessages};
  FaultDebugInfo info{kTypeFaultDebugInfo, &messages};
  CHECK(DEVICE_FUNCTION(rig.device, vkGetDeviceFaultDebugInfoKHR)(rig.device, &info));
  std::printf("%" PRIu64 " bytes of messages\n", messages.messageDataSize);
}

int main(int argc, char** argv) {
  return runScenario(
      argc, argv,
      {{"address", "a fault --at some kind of address", atAnAddress},
       {"buffer-before", "a fault in the last command of a buffer", inTheBufferBefore},
       {"descriptor", "a read through a descriptor of a destroyed buffer", throughADestroyedBuffer},
       {"ask-ext", "the program uses VK_EXT_device_fault itself", askingThroughExt},
       {"ask-khr", "the program uses VK_KHR_device_fault itself", askingThroughKhr},
       {"abort", "a shader aborts with messages", aborting}});
}
