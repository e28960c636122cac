#include "graphics.h"

#include <cstring>

#include "place.vert.h"
#include "shade.frag.h"

namespace example {
namespace {

const VkVertexInputBindingDescription kBinding{0, 2 * sizeof(float), VK_VERTEX_INPUT_RATE_VERTEX};
const VkVertexInputAttributeDescription kCorner{0, 0, VK_FORMAT_R32G32_SFLOAT, 0};
const VkPipelineVertexInputStateCreateInfo kVertexInput{
    .sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
    .vertexBindingDescriptionCount = 1,
    .pVertexBindingDescriptions = &kBinding,
    .vertexAttributeDescriptionCount = 1,
    .pVertexAttributeDescriptions = &kCorner};
const VkPipelineInputAssemblyStateCreateInfo kTriangles{
    .sType = VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
    .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST};
const VkPipelineViewportStateCreateInfo kOneViewport{
    .sType = VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO, .viewportCount = 1, .scissorCount = 1};
const VkPipelineRasterizationStateCreateInfo kFilled{
    .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO, .lineWidth = 1};
const VkPipelineColorBlendAttachmentState kOver{.blendEnable = VK_TRUE,
                                                .srcColorBlendFactor = VK_BLEND_FACTOR_SRC_ALPHA,
                                                .dstColorBlendFactor = VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA,
                                                .srcAlphaBlendFactor = VK_BLEND_FACTOR_ONE,
                                                .colorWriteMask = 0xf};
const VkPipelineColorBlendStateCreateInfo kBlend{
    .sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
    .attachmentCount = 1,
    .pAttachments = &kOver};
const VkDynamicState kDynamicStates[] = {VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_SCISSOR};
const VkPipelineDynamicStateCreateInfo kDynamic{.sType = VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO,
                                                .dynamicStateCount = 2,
                                                .pDynamicStates = kDynamicStates};

}  // namespace

GraphicsState::GraphicsState(const Layout& layout, const GraphicsOptions& options) {
  rendering_ = {.sType = VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO,
                .colorAttachmentCount = 1,
                .pColorAttachmentFormats = &kColorFormat,
                .depthAttachmentFormat = options.depth ? kDepthFormat : VK_FORMAT_UNDEFINED};
  multisample_ = {.sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
                  .rasterizationSamples = options.samples};
  // With LESS, an early depth test would drop all but the first instance of an endless draw.
  depth_ = {.sType = VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO,
            .depthTestEnable = options.depth,
            .depthWriteEnable = options.depth,
            .depthCompareOp = VK_COMPARE_OP_LESS_OR_EQUAL};
  info = {.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
          .pNext = options.renderPass ? nullptr : &rendering_,
          .pVertexInputState = &kVertexInput,
          .pInputAssemblyState = &kTriangles,
          .pViewportState = &kOneViewport,
          .pRasterizationState = &kFilled,
          .pMultisampleState = &multisample_,
          .pDepthStencilState = &depth_,
          .pColorBlendState = &kBlend,
          .pDynamicState = &kDynamic,
          .layout = layout.pipeline,
          .renderPass = options.renderPass,
          .subpass = options.subpass};
}

VkPipelineShaderStageCreateInfo shaderStage(VkShaderStageFlagBits stage, VkShaderModule module) {
  return {.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
          .stage = stage,
          .module = module,
          .pName = "main"};
}

VkPipeline createGraphicsPipeline(Gpu& gpu, const char* name, const VkGraphicsPipelineCreateInfo& info) {
  VkPipeline pipeline;
  CHECK(vkCreateGraphicsPipelines(gpu.device, VK_NULL_HANDLE, 1, &info, nullptr, &pipeline));
  gpu.name(VK_OBJECT_TYPE_PIPELINE, pipeline, name);
  return gpu.own(pipeline, vkDestroyPipeline);
}

Scene::Scene(Gpu& owner)
    : gpu(owner),
      layout(createLayout(gpu)),
      corners(gpu.buffer("corners", 256)),
      lights(gpu.buffer("lights", 1024)),
      set(createSet(gpu, layout, "scene inputs", lights)),
      target(createImage(gpu, "target", kColorFormat)) {
  const float triangle[] = {-1, 1, 1, 0.8f, 0.1f, -1};
  std::memcpy(corners.words, triangle, sizeof triangle);
  for (uint32_t i = 0; i < 256; i++) lights.words[i] = i * 7;
}

VkPipeline Scene::createPipeline(const char* name, const GraphicsOptions& options) {
  VkPipelineShaderStageCreateInfo stages[] = {
      shaderStage(VK_SHADER_STAGE_VERTEX_BIT, createModule(gpu, place_vert)),
      shaderStage(VK_SHADER_STAGE_FRAGMENT_BIT, createModule(gpu, shade_frag))};
  GraphicsState state(layout, options);
  state.info.stageCount = 2;
  state.info.pStages = stages;
  VkPipeline pipeline = createGraphicsPipeline(gpu, name, state.info);
  for (const VkPipelineShaderStageCreateInfo& stage : stages) gpu.destroy(stage.module);
  return pipeline;
}

void Scene::beginRendering(VkCommandBuffer commands, VkRenderingFlags flags) const {
  VkRenderingAttachmentInfo color{.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                  .imageView = target.view,
                                  .imageLayout = VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL,
                                  .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                  .storeOp = VK_ATTACHMENT_STORE_OP_STORE};
  VkRenderingInfo info{.sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
                       .flags = flags,
                       .renderArea = kArea,
                       .layerCount = 1,
                       .colorAttachmentCount = 1,
                       .pColorAttachments = &color};
  vkCmdBeginRendering(commands, &info);
}

void Scene::bind(VkCommandBuffer commands, VkPipeline pipeline) const {
  VkViewport viewport{0, 0, float(kArea.extent.width), float(kArea.extent.height), 0, 1};
  VkDeviceSize offset = 0;
  vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
  vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, layout.pipeline, 0, 1, &set, 0, nullptr);
  vkCmdBindVertexBuffers(commands, 0, 1, &corners.handle, &offset);
  vkCmdSetViewport(commands, 0, 1, &viewport);
  vkCmdSetScissor(commands, 0, 1, &kArea);
}

void Scene::draw(VkCommandBuffer commands, uint32_t index) const {
  auto vary = [index](uint32_t step) { return float((index + 1) * step % 7) / 7; };
  DrawConstants constants{.loop = kQuickLoop,
                          .color = {vary(1), vary(2), vary(3), 0.6f},
                          .centre = {vary(4) - 0.5f, vary(5) - 0.5f, 0.1f + vary(3) * 0.8f},
                          .size = 0.7f};
  vkCmdPushConstants(commands, layout.pipeline, VK_SHADER_STAGE_ALL, 0, sizeof constants, &constants);
  vkCmdDraw(commands, 3, 1, 0, index);
}

void Scene::drawEndless(VkCommandBuffer commands, uint32_t index) const {
  DrawConstants constants{.loop = kEndlessLoop, .color = {1, 1, 1, 0.5f}, .size = 4};
  vkCmdPushConstants(commands, layout.pipeline, VK_SHADER_STAGE_ALL, 0, sizeof constants, &constants);
  vkCmdDraw(commands, 3, 4242, 0, index);
}

}  // namespace example
