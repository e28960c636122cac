// Makes the calls that ../script.ts wrote, and others whose ignored pointers are garbage.
#include <cinttypes>
#include <cstring>
#include <string>

#include "rig.h"

using namespace sim;

static uint64_t readWord() {
  uint64_t word = 0;
  return std::fread(&word, sizeof word, 1, stdin) == 1 ? word : 0;
}

// Each is a heap allocation of just its size, so that AddressSanitizer sees a read past its end or after the
// call.
static std::vector<char> readBytes() {
  std::vector<char> bytes(readWord());
  if (!bytes.empty() && std::fread(bytes.data(), bytes.size(), 1, stdin) != 1) std::abort();
  return bytes;
}

// Blocks of memory that point to each other. The first is a RawCall, and the second masks the bits that it
// uses.
static std::vector<std::vector<char>> readBlocks() {
  std::vector<std::vector<char>> blocks(readWord());
  for (std::vector<char>& block : blocks) block = readBytes();
  for (uint64_t links = readWord(); links > 0; links--) {
    const uint64_t from = readWord(), offset = readWord();
    const char* to = blocks[readWord()].data();
    std::memcpy(&blocks[from][offset], &to, sizeof to);
  }
  return blocks;
}

static void invoke(PFN_vkVoidFunction function, VkCommandBuffer commands, const RawCall& call) {
  const auto& [a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p] = call.integers;
  const auto& [w, x, y, z] = call.floats;
  [function](auto... arguments) {
    reinterpret_cast<void (*)(decltype(arguments)...)>(function)(arguments...);
  }(commands, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, w, x, y, z);
}

// Markers reach the driver too, so the call is one of several.
static bool reachedTheDriver(Rig& rig, VkCommandBuffer commands, const char* call, const char* mask) {
  RawCall seen[32];
  const uint32_t count = DEVICE_FUNCTION(rig.device, vkTakeCallsSIM)(commands, 32, seen);
  for (uint32_t i = 0; i < count; i++) {
    char differences = 0;
    for (size_t at = 0; at < sizeof(RawCall); at++) {
      differences |= (reinterpret_cast<const char*>(&seen[i])[at] ^ call[at]) & mask[at];
    }
    if (!differences) return true;
  }
  return false;
}

// Leaves the work outstanding until the process is killed.
static void holdBack(Rig& rig, VkCommandBuffer commands) {
  CHECK(vkEndCommandBuffer(commands));
  VkFence done = rig.fence("done");
  CHECK(rig.send(rig.queue, {{{{rig.timelineSemaphore("never"), 1}}, {commands}}}, done));
  rig.await(done);
}

static void fromAScript() {
  Rig rig;
  VkCommandBuffer secondary = rig.beginSecondary("secondary", VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT);
  CHECK(vkEndCommandBuffer(secondary));
  const VkDescriptorUpdateTemplateEntry entry{3, 1, 2, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 16, 40};
  VkDescriptorUpdateTemplateCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_UPDATE_TEMPLATE_CREATE_INFO,
      .descriptorUpdateEntryCount = 1,
      .pDescriptorUpdateEntries = &entry,
      .templateType = VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_PUSH_DESCRIPTORS_KHR,
      .pipelineLayout = rig.blur.layout.pipeline};
  VkDescriptorUpdateTemplate updateTemplate;
  CHECK(vkCreateDescriptorUpdateTemplate(rig.device, &info, nullptr, &updateTemplate));
  std::printf("handles %p %p\n", static_cast<void*>(secondary), static_cast<void*>(updateTemplate));
  std::fflush(stdout);

  char path[4096];
  if (std::scanf("%4095[^\n]", path) != 1 || !std::freopen(path, "rb", stdin)) std::abort();
  VkCommandBuffer commands = rig.begin("everything");
  for (uint64_t calls = readWord(); calls > 0; calls--) {
    const std::vector<char> name = readBytes();
    auto blocks = readBlocks();
    const PFN_vkVoidFunction function = vkGetDeviceProcAddr(rig.device, name.data());
    const bool begins = std::strcmp(name.data(), "vkBeginCommandBuffer") == 0;
    VkCommandBuffer target =
        begins ? rig.commandBuffer("begun", VK_COMMAND_BUFFER_LEVEL_SECONDARY) : commands;
    if (function) invoke(function, target, *reinterpret_cast<const RawCall*>(blocks[0].data()));
    if (!begins && !reachedTheDriver(rig, commands, blocks[0].data(), blocks[1].data())) {
      std::printf("%s did not reach the driver as it was called\n", name.data());
    }
    for (std::vector<char>& block : blocks) std::fill(block.begin(), block.end(), 0x55);
  }
  holdBack(rig, commands);
}

template <class T>
static T* garbage() {
  return reinterpret_cast<T*>(0xbad0);
}

static void createWithGarbage(Rig& rig) {
  VkBufferCreateInfo buffer{.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                            .size = 4,
                            .usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT,
                            .queueFamilyIndexCount = 9,
                            .pQueueFamilyIndices = garbage<uint32_t>()};
  VkDescriptorBufferInfo range{.range = 4};
  CHECK(vkCreateBuffer(rig.device, &buffer, nullptr, &range.buffer));
  rig.name(VK_OBJECT_TYPE_BUFFER, range.buffer, "written");
  VkWriteDescriptorSet write{VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                             nullptr,
                             rig.blur.set,
                             0,
                             0,
                             1,
                             VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                             garbage<VkDescriptorImageInfo>(),
                             &range,
                             garbage<VkBufferView>()};
  vkUpdateDescriptorSets(rig.device, 1, &write, 0, garbage<VkCopyDescriptorSet>());

  VkDescriptorSetLayoutBinding binding{0, VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, 1, VK_SHADER_STAGE_ALL,
                                       garbage<VkSampler>()};
  VkDescriptorSetLayoutCreateInfo layoutInfo{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, nullptr, 0,
                                             1, &binding};
  VkDescriptorSetLayout layout;
  CHECK(vkCreateDescriptorSetLayout(rig.device, &layoutInfo, nullptr, &layout));

  VkRenderPass pass = rig.renderPass();
  VkFramebufferAttachmentsCreateInfo attachments{VK_STRUCTURE_TYPE_FRAMEBUFFER_ATTACHMENTS_CREATE_INFO};
  VkFramebufferCreateInfo imageless{VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
                                    &attachments,
                                    VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT,
                                    pass,
                                    2,
                                    garbage<VkImageView>(),
                                    1,
                                    1,
                                    1};
  VkFramebuffer framebuffer;
  CHECK(vkCreateFramebuffer(rig.device, &imageless, nullptr, &framebuffer));

  VkPipelineRenderingCreateInfo rendering{VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO, nullptr, 0, 4,
                                          garbage<VkFormat>()};
  GraphicsState state(rig.blur.layout, {.renderPass = pass});
  state.info.pNext = &rendering;
  state.info.pTessellationState = garbage<VkPipelineTessellationStateCreateInfo>();
  state.info.pDepthStencilState = garbage<VkPipelineDepthStencilStateCreateInfo>();
  state.info.pColorBlendState = garbage<VkPipelineColorBlendStateCreateInfo>();
  createGraphicsPipeline(rig, "no attachments", state.info);
}

static void withGarbage() {
  Rig rig;
  createWithGarbage(rig);
  VkCommandBufferInheritanceRenderingInfo rendering{
      VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDERING_INFO, nullptr, 0, 0, 4, garbage<VkFormat>()};
  VkCommandBufferInheritanceInfo inheritance{VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO, &rendering};
  VkCommandBuffer secondary = rig.beginSecondary("outside a pass", 0, &inheritance);
  CHECK(vkEndCommandBuffer(secondary));

  VkCommandBuffer commands = rig.commandBuffer("everything");
  VkCommandBufferBeginInfo begin{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, nullptr, 0,
                                 garbage<VkCommandBufferInheritanceInfo>()};
  CHECK(vkBeginCommandBuffer(commands, &begin));
  rig.blur.bind(commands);
  vkCmdExecuteCommands(commands, 1, &secondary);

  // The values of binary semaphores are ignored, and so is each array whose count is zero.
  VkSemaphore binary = rig.binarySemaphore("binary");
  VkTimelineSemaphoreSubmitInfo values{VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
                                       nullptr,
                                       0,
                                       garbage<uint64_t>(),
                                       0,
                                       garbage<uint64_t>()};
  VkSubmitInfo submit{
      VK_STRUCTURE_TYPE_SUBMIT_INFO, &values, 0,      garbage<VkSemaphore>(), garbage<VkFlags>(), 0,
      garbage<VkCommandBuffer>(),    1,       &binary};
  CHECK(vkQueueSubmit(rig.queue, 1, &submit, VK_NULL_HANDLE));
  CHECK(vkQueueSubmit(rig.queue, 0, garbage<VkSubmitInfo>(), VK_NULL_HANDLE));
  holdBack(rig, commands);
}

int main(int argc, char** argv) {
  return runScenario(
      argc, argv,
      {{"script", "prints two handles, then reads the path of a script and plays it", fromAScript},
       {"garbage", "passes garbage wherever a pointer is ignored", withGarbage}});
}
