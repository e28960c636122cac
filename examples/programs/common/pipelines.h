// Shaders, one pipeline layout that suits them all, and compute pipelines.
#pragma once

#include <cstddef>

#include "gpu.h"

namespace example {

struct Spirv {
  template <size_t N>
  Spirv(const uint32_t (&code)[N]) : words(code), bytes(sizeof code) {}
  Spirv(const uint32_t* code, size_t size) : words(code), bytes(size) {}
  const uint32_t* words;
  size_t bytes;
};

// Set 0 holds one storage buffer, and there are 64 bytes of push constants; both for all stages.
struct Layout {
  VkDescriptorSetLayout set;
  VkPipelineLayout pipeline;
};

Layout createLayout(Gpu& gpu);
VkDescriptorSet createSet(Gpu& gpu, const Layout& layout, const char* name, const Buffer& buffer);
VkShaderModule createModule(Gpu& gpu, Spirv code);
// Destroys the shader module at once, as most programs do.
VkPipeline createComputePipeline(Gpu& gpu, const Layout& layout, const char* name, Spirv code);

// The push constants of blur.comp and shade.frag, whose loop runs from 0 to `taps` in steps of `stride`.
struct Loop {
  uint32_t taps;
  uint32_t stride;
};
constexpr Loop kQuickLoop{8, 1};
constexpr Loop kEndlessLoop{8, 0};

// A pipeline of blur.comp with all that it needs.
class Blur {
 public:
  // Runs the pipeline once: software drivers compile on first use, which can look like a hang.
  explicit Blur(Gpu& gpu, const char* name = "blur");

  void bind(VkCommandBuffer commands) const;
  // Each pushes constants, dispatches and adds a barrier.
  void dispatch(VkCommandBuffer commands, uint32_t groups = 1, Loop loop = kQuickLoop) const;
  // vkCmdDispatch(4242, 1024, 1) with a loop that never ends. It is this large because lavapipe breaks out
  // of any loop after 65,535 rounds.
  void dispatchEndless(VkCommandBuffer commands) const;
  // Returns once the GPU is inside that dispatch.
  void waitUntilStuck() const;

  Layout layout;
  Buffer pixels;
  VkDescriptorSet set;
  VkPipeline pipeline;
};

}  // namespace example
