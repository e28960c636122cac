// Graphics pipelines, and a scene of triangles to draw with them.
#pragma once

#include "images.h"
#include "pipelines.h"

namespace example {

struct GraphicsOptions {
  VkRenderPass renderPass{};  // Null for dynamic rendering.
  uint32_t subpass = 0;
  bool depth = false;
  VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT;
};

// All the state of a pipeline that blends triangles, but for its shaders.
class GraphicsState {
 public:
  GraphicsState(const Layout& layout, const GraphicsOptions& options);
  GraphicsState(const GraphicsState&) = delete;

  VkGraphicsPipelineCreateInfo info;

 private:
  VkPipelineRenderingCreateInfo rendering_;
  VkPipelineMultisampleStateCreateInfo multisample_;
  VkPipelineDepthStencilStateCreateInfo depth_;
};

VkPipelineShaderStageCreateInfo shaderStage(VkShaderStageFlagBits stage, VkShaderModule module);
VkPipeline createGraphicsPipeline(Gpu& gpu, const char* name, const VkGraphicsPipelineCreateInfo& info);

// The push constants of place.vert and shade.frag.
struct DrawConstants {
  Loop loop;
  alignas(16) float color[4];
  float centre[3];
  float size;
  float unused[4];
};
static_assert(sizeof(DrawConstants) == 64);

class Scene {
 public:
  explicit Scene(Gpu& gpu);

  // A pipeline of place.vert and shade.frag.
  VkPipeline createPipeline(const char* name, const GraphicsOptions& options = {});
  // Begins dynamic rendering to `target`, and clears it.
  void beginRendering(VkCommandBuffer commands, VkRenderingFlags flags = 0) const;
  // Binds and sets all that a draw needs.
  void bind(VkCommandBuffer commands, VkPipeline pipeline) const;
  // Draws one of many overlapping, translucent triangles; `firstInstance` is its index.
  void draw(VkCommandBuffer commands, uint32_t index) const;
  // Draws 4242 instances with a fragment loop that never ends.
  void drawEndless(VkCommandBuffer commands, uint32_t index) const;

  Gpu& gpu;
  Layout layout;
  Buffer corners;
  Buffer lights;
  VkDescriptorSet set;
  Image target;
};

}  // namespace example
