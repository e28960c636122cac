// The examples' set-up, fitted to the simulated driver.
#pragma once

#include <cstdio>
#include <string_view>

#include "cues.h"
#include "graphics.h"
#include "newer_vulkan.h"
#include "program.h"

namespace sim {

using namespace example;

enum Family : uint32_t { kGraphics, kCompute, kTransfer, kSparse, kVideo };

// The `groupCountX` or `vertexCount` of the command that a test expects to be named.
constexpr uint32_t kGuilty = 4242;

struct Point {
  VkSemaphore semaphore;
  uint64_t value = 0;
};

struct Batch {
  std::vector<Point> waits;
  std::vector<VkCommandBuffer> buffers;
  std::vector<Point> signals;
};

// The cue that `--cue` names; a hang without it.
Cue chosenCue();
// Whether `--<name>` has this value.
bool chose(const char* name, std::string_view value);
// Prints "<call> returned <result>" on a line.
VkResult show(const char* call, VkResult result);
#define SHOW(function, ...) sim::show(#function, function(__VA_ARGS__))

// Enables every queue, and each of `extensions` with all its features.
GpuOptions optionsWith(std::vector<const char*> extensions);

class Rig : public Gpu {
 public:
  Rig(std::initializer_list<const char*> extensions = {}) : Rig(optionsWith(extensions)) {}
  explicit Rig(const GpuOptions& options);

  VkQueue queueOf(Family family, uint32_t index, const char* text);
  VkCommandPool poolOf(Family family, VkCommandPoolCreateFlags flags = 0);
  VkCommandBuffer beginIn(VkCommandPool from, const char* text);
  void beginAgain(VkCommandBuffer commands) const;
  // A finished command buffer of one dispatch.
  VkCommandBuffer oneDispatch(Family family, const char* text, uint32_t groups, Cue cue = kQuick);

  // Binds the pipeline "blur" and dispatches.
  void dispatch(VkCommandBuffer commands, uint32_t groups, Cue cue = kQuick, uint64_t argument = 0) const;
  // Three dispatches with barriers between them, of which the second is guilty.
  void dispatchAmongOthers(VkCommandBuffer commands, Cue cue, uint64_t argument = 0) const;
  void waitFor(VkCommandBuffer commands, VkEvent event) const;

  VkRenderPass renderPass();
  void beginRenderPass(VkCommandBuffer commands, VkRenderPass pass, VkSubpassContents contents);
  void beginRendering(VkCommandBuffer commands, VkRenderingFlags flags = 0) const;
  // A graphics pipeline named "shade".
  VkPipeline shade(VkRenderPass pass = VK_NULL_HANDLE);

  // Through vkQueueSubmit2 if `--submit2` is given.
  VkResult send(VkQueue to, const std::vector<Batch>& batches, VkFence fence = VK_NULL_HANDLE) const;
  VkResult bindSparse(VkQueue to, const Batch& batch, VkBuffer buffer, VkSparseMemoryBind bind) const;
  VkBuffer sparseBuffer(const char* text, VkDeviceSize size);
  VkResult waitFor(Point point) const;
  // Announces "waiting", then waits for the fence and shows the result.
  VkResult await(VkFence fence) const;
  // Ends the command buffer, submits it and awaits it.
  VkResult run(VkCommandBuffer commands);

  Blur blur;
};

// The swapchain of a headless surface.
class Window {
 public:
  static GpuOptions options();
  explicit Window(Gpu& gpu);
  ~Window();
  VkResult acquire(VkSemaphore ready) const;
  VkResult present(VkSemaphore drawn) const;

 private:
  Gpu& gpu_;
  VkSurfaceKHR surface_;
  VkSwapchainKHR swapchain_;
};

}  // namespace sim
