#include "rig.h"

#include <cstdlib>
#include <utility>

namespace sim {

bool chose(const char* name, std::string_view value) { return value == option(name, ""); }

Cue chosenCue() {
  const std::pair<const char*, Cue> cues[] = {
      {"quick", kQuick}, {"lose", kLose}, {"read", kBadRead}, {"write", kBadWrite}, {"abort", kAbort}};
  for (const auto& [text, cue] : cues) {
    if (chose("--cue", text)) return cue;
  }
  return kHang;
}

VkResult show(const char* call, VkResult result) {
  std::printf("%s returned %d\n", call, result);
  std::fflush(stdout);
  return result;
}

GpuOptions optionsWith(std::vector<const char*> extensions) {
  static struct {
    std::string_view extension;
    FaultFeatures features;  // Has room for the features of any of these.
  } known[] = {
      {"VK_EXT_device_fault", {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FAULT_FEATURES_EXT, nullptr, 1, 1}},
      {"VK_KHR_device_fault", {kTypeFaultFeatures, nullptr, 1, 1, 1}},
      {"VK_KHR_shader_abort", {kTypeAbortFeatures, nullptr, 1}},
      {"VK_EXT_shader_object", {kTypeShaderObjectFeatures, nullptr, 1}},
      {"VK_EXT_graphics_pipeline_library",
       {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_GRAPHICS_PIPELINE_LIBRARY_FEATURES_EXT, nullptr, 1}},
  };
  GpuOptions options{
      .application = "simulation", .deviceExtensions = std::move(extensions), .allQueues = true};
  for (const char* extension : options.deviceExtensions) {
    for (auto& each : known) {
      if (each.extension == extension)
        each.features.pNext = std::exchange(options.deviceNext, &each.features);
    }
  }
  return options;
}

Rig::Rig(const GpuOptions& options) : Gpu(options), blur(*this) {}

VkQueue Rig::queueOf(Family family, uint32_t index, const char* text) {
  VkQueue found;
  vkGetDeviceQueue(device, family, index, &found);
  name(VK_OBJECT_TYPE_QUEUE, found, text);
  return found;
}

VkCommandPool Rig::poolOf(Family family, VkCommandPoolCreateFlags flags) {
  VkCommandPoolCreateInfo info{VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, nullptr, flags, family};
  VkCommandPool made;
  CHECK(vkCreateCommandPool(device, &info, nullptr, &made));
  return own(made, vkDestroyCommandPool);
}

VkCommandBuffer Rig::beginIn(VkCommandPool from, const char* text) {
  const VkCommandPool usual = std::exchange(pool, from);
  VkCommandBuffer commands = begin(text);
  pool = usual;
  return commands;
}

void Rig::beginAgain(VkCommandBuffer commands) const {
  VkCommandBufferBeginInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
  CHECK(vkBeginCommandBuffer(commands, &info));
}

VkCommandBuffer Rig::oneDispatch(Family family, const char* text, uint32_t groups, Cue cue) {
  VkCommandBuffer commands = beginIn(family == kGraphics ? pool : poolOf(family), text);
  dispatch(commands, groups, cue);
  CHECK(vkEndCommandBuffer(commands));
  return commands;
}

void Rig::dispatch(VkCommandBuffer commands, uint32_t groups, Cue cue, uint64_t argument) const {
  blur.bind(commands);
  vkCmdPushConstants(commands, blur.layout.pipeline, VK_SHADER_STAGE_ALL, 0, sizeof argument, &argument);
  vkCmdDispatch(commands, groups, 1, cue);
}

void Rig::dispatchAmongOthers(VkCommandBuffer commands, Cue cue, uint64_t argument) const {
  dispatch(commands, 1);
  barrier(commands);
  dispatch(commands, kGuilty, cue, argument);
  barrier(commands);
  dispatch(commands, 3);
}

void Rig::waitFor(VkCommandBuffer commands, VkEvent event) const {
  vkCmdWaitEvents(commands, 1, &event, VK_PIPELINE_STAGE_HOST_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0,
                  nullptr, 0, nullptr, 0, nullptr);
}

// The passes have no attachments: the driver draws nothing.
constexpr VkRect2D kArea{{0, 0}, {64, 64}};

VkRenderPass Rig::renderPass() {
  VkSubpassDescription subpass{.pipelineBindPoint = VK_PIPELINE_BIND_POINT_GRAPHICS};
  VkRenderPassCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, .subpassCount = 1, .pSubpasses = &subpass};
  VkRenderPass pass;
  CHECK(vkCreateRenderPass(device, &info, nullptr, &pass));
  return own(pass, vkDestroyRenderPass);
}

void Rig::beginRenderPass(VkCommandBuffer commands, VkRenderPass pass, VkSubpassContents contents) {
  VkFramebufferCreateInfo target{.sType = VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
                                 .renderPass = pass,
                                 .width = 64,
                                 .height = 64,
                                 .layers = 1};
  VkRenderPassBeginInfo info{
      .sType = VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, .renderPass = pass, .renderArea = kArea};
  CHECK(vkCreateFramebuffer(device, &target, nullptr, &info.framebuffer));
  own(info.framebuffer, vkDestroyFramebuffer);
  vkCmdBeginRenderPass(commands, &info, contents);
}

void Rig::beginRendering(VkCommandBuffer commands, VkRenderingFlags flags) const {
  VkRenderingInfo info{
      .sType = VK_STRUCTURE_TYPE_RENDERING_INFO, .flags = flags, .renderArea = kArea, .layerCount = 1};
  vkCmdBeginRendering(commands, &info);
}

VkPipeline Rig::shade(VkRenderPass pass) {
  const GraphicsState state(blur.layout, {.renderPass = pass});
  return createGraphicsPipeline(*this, "shade", state.info);
}

namespace {

// A batch in the form that VkSubmitInfo and VkBindSparseInfo take.
struct Columns {
  explicit Columns(const Batch& batch) : stages(batch.waits.size(), VK_PIPELINE_STAGE_ALL_COMMANDS_BIT) {
    for (const Point& point : batch.waits)
      waits.push_back(point.semaphore), waitValues.push_back(point.value);
    for (const Point& point : batch.signals)
      signals.push_back(point.semaphore), signalValues.push_back(point.value);
    values = {VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
              nullptr,
              uint32_t(waits.size()),
              waitValues.data(),
              uint32_t(signals.size()),
              signalValues.data()};
  }

  std::vector<VkPipelineStageFlags> stages;
  std::vector<VkSemaphore> waits, signals;
  std::vector<uint64_t> waitValues, signalValues;
  VkTimelineSemaphoreSubmitInfo values;
};

// The same for VkSubmitInfo2.
struct Rows {
  explicit Rows(const Batch& batch) {
    const auto row = [](const Point& point) -> VkSemaphoreSubmitInfo {
      return {VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, point.semaphore, point.value,
              VK_PIPELINE_STAGE_ALL_COMMANDS_BIT};
    };
    for (const Point& point : batch.waits) waits.push_back(row(point));
    for (const Point& point : batch.signals) signals.push_back(row(point));
    for (VkCommandBuffer each : batch.buffers) {
      buffers.push_back({VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, nullptr, each});
    }
  }

  std::vector<VkSemaphoreSubmitInfo> waits, signals;
  std::vector<VkCommandBufferSubmitInfo> buffers;
};

}  // namespace

VkResult Rig::send(VkQueue to, const std::vector<Batch>& batches, VkFence fence) const {
  if (flag("--submit2")) {
    const std::vector<Rows> all(batches.begin(), batches.end());
    std::vector<VkSubmitInfo2> infos;
    for (const Rows& rows : all) {
      infos.push_back({VK_STRUCTURE_TYPE_SUBMIT_INFO_2, nullptr, 0, uint32_t(rows.waits.size()),
                       rows.waits.data(), uint32_t(rows.buffers.size()), rows.buffers.data(),
                       uint32_t(rows.signals.size()), rows.signals.data()});
    }
    return vkQueueSubmit2(to, uint32_t(infos.size()), infos.data(), fence);
  }
  const std::vector<Columns> all(batches.begin(), batches.end());
  std::vector<VkSubmitInfo> infos;
  for (const Batch& batch : batches) {
    const Columns& columns = all[infos.size()];
    infos.push_back({VK_STRUCTURE_TYPE_SUBMIT_INFO, &columns.values, uint32_t(columns.waits.size()),
                     columns.waits.data(), columns.stages.data(), uint32_t(batch.buffers.size()),
                     batch.buffers.data(), uint32_t(columns.signals.size()), columns.signals.data()});
  }
  return vkQueueSubmit(to, uint32_t(infos.size()), infos.data(), fence);
}

VkResult Rig::bindSparse(VkQueue to, const Batch& batch, VkBuffer buffer, VkSparseMemoryBind bind) const {
  const Columns columns(batch);
  VkSparseBufferMemoryBindInfo binds{buffer, 1, &bind};
  VkBindSparseInfo info{.sType = VK_STRUCTURE_TYPE_BIND_SPARSE_INFO,
                        .pNext = &columns.values,
                        .waitSemaphoreCount = uint32_t(columns.waits.size()),
                        .pWaitSemaphores = columns.waits.data(),
                        .bufferBindCount = 1,
                        .pBufferBinds = &binds,
                        .signalSemaphoreCount = uint32_t(columns.signals.size()),
                        .pSignalSemaphores = columns.signals.data()};
  return vkQueueBindSparse(to, 1, &info, VK_NULL_HANDLE);
}

VkBuffer Rig::sparseBuffer(const char* text, VkDeviceSize size) {
  VkBufferCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
      .flags = VK_BUFFER_CREATE_SPARSE_BINDING_BIT | VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT,
      .size = size,
      .usage = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT};
  VkBuffer made;
  CHECK(vkCreateBuffer(device, &info, nullptr, &made));
  name(VK_OBJECT_TYPE_BUFFER, made, text);
  return own(made, vkDestroyBuffer);
}

VkResult Rig::waitFor(Point point) const {
  VkSemaphoreWaitInfo info{
      VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &point.semaphore, &point.value};
  return vkWaitSemaphores(device, &info, UINT64_MAX);
}

VkResult Rig::await(VkFence fence) const {
  announce("waiting");
  return SHOW(vkWaitForFences, device, 1, &fence, VK_TRUE, UINT64_MAX);
}

VkResult Rig::run(VkCommandBuffer commands) {
  CHECK(vkEndCommandBuffer(commands));
  VkFence done = fence("done");
  CHECK(send(queue, {{.buffers = {commands}}}, done));
  return await(done);
}

GpuOptions Window::options() {
  GpuOptions options = optionsWith({"VK_KHR_swapchain"});
  options.instanceExtensions = {"VK_KHR_surface", "VK_EXT_headless_surface"};
  return options;
}

Window::Window(Gpu& gpu) : gpu_(gpu) {
  VkHeadlessSurfaceCreateInfoEXT surface{VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT};
  CHECK(vkCreateHeadlessSurfaceEXT(gpu.instance, &surface, nullptr, &surface_));
  VkSwapchainCreateInfoKHR info{.sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR, .surface = surface_};
  CHECK(vkCreateSwapchainKHR(gpu.device, &info, nullptr, &swapchain_));
}

Window::~Window() {
  vkDestroySwapchainKHR(gpu_.device, swapchain_, nullptr);
  vkDestroySurfaceKHR(gpu_.instance, surface_, nullptr);
}

VkResult Window::acquire(VkSemaphore ready) const {
  uint32_t index;
  return vkAcquireNextImageKHR(gpu_.device, swapchain_, UINT64_MAX, ready, VK_NULL_HANDLE, &index);
}

VkResult Window::present(VkSemaphore drawn) const {
  const uint32_t index = 0;
  VkPresentInfoKHR info{
      VK_STRUCTURE_TYPE_PRESENT_INFO_KHR, nullptr, drawn ? 1u : 0u, &drawn, 1, &swapchain_, &index};
  return vkQueuePresentKHR(gpu_.queue, &info);
}

}  // namespace sim
