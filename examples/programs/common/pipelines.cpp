#include "pipelines.h"

#include "blur.comp.h"
#include "program.h"

namespace example {

Layout createLayout(Gpu& gpu) {
  Layout layout;
  VkDescriptorSetLayoutBinding binding{0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, VK_SHADER_STAGE_ALL, nullptr};
  VkDescriptorSetLayoutCreateInfo setInfo{
      .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, .bindingCount = 1, .pBindings = &binding};
  CHECK(vkCreateDescriptorSetLayout(gpu.device, &setInfo, nullptr, &layout.set));
  gpu.own(layout.set, vkDestroyDescriptorSetLayout);

  VkPushConstantRange constants{VK_SHADER_STAGE_ALL, 0, 64};
  VkPipelineLayoutCreateInfo info{.sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                                  .setLayoutCount = 1,
                                  .pSetLayouts = &layout.set,
                                  .pushConstantRangeCount = 1,
                                  .pPushConstantRanges = &constants};
  CHECK(vkCreatePipelineLayout(gpu.device, &info, nullptr, &layout.pipeline));
  gpu.own(layout.pipeline, vkDestroyPipelineLayout);
  return layout;
}

VkDescriptorSet createSet(Gpu& gpu, const Layout& layout, const char* name, const Buffer& buffer) {
  VkDescriptorPoolSize size{VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1};
  VkDescriptorPoolCreateInfo poolInfo{.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
                                      .maxSets = 1,
                                      .poolSizeCount = 1,
                                      .pPoolSizes = &size};
  VkDescriptorPool pool;
  CHECK(vkCreateDescriptorPool(gpu.device, &poolInfo, nullptr, &pool));
  VkDescriptorSetAllocateInfo info{.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
                                   .descriptorPool = gpu.own(pool, vkDestroyDescriptorPool),
                                   .descriptorSetCount = 1,
                                   .pSetLayouts = &layout.set};
  VkDescriptorSet set;
  CHECK(vkAllocateDescriptorSets(gpu.device, &info, &set));
  gpu.name(VK_OBJECT_TYPE_DESCRIPTOR_SET, set, name);

  VkDescriptorBufferInfo range{buffer.handle, 0, VK_WHOLE_SIZE};
  VkWriteDescriptorSet write{.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                             .dstSet = set,
                             .descriptorCount = 1,
                             .descriptorType = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                             .pBufferInfo = &range};
  vkUpdateDescriptorSets(gpu.device, 1, &write, 0, nullptr);
  return set;
}

VkShaderModule createModule(Gpu& gpu, Spirv code) {
  VkShaderModuleCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, .codeSize = code.bytes, .pCode = code.words};
  VkShaderModule module;
  CHECK(vkCreateShaderModule(gpu.device, &info, nullptr, &module));
  return gpu.own(module, vkDestroyShaderModule);
}

VkPipeline createComputePipeline(Gpu& gpu, const Layout& layout, const char* name, Spirv code) {
  VkComputePipelineCreateInfo info{.sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
                                   .stage = {.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                                             .stage = VK_SHADER_STAGE_COMPUTE_BIT,
                                             .module = createModule(gpu, code),
                                             .pName = "main"},
                                   .layout = layout.pipeline};
  VkPipeline pipeline;
  CHECK(vkCreateComputePipelines(gpu.device, VK_NULL_HANDLE, 1, &info, nullptr, &pipeline));
  gpu.destroy(info.stage.module);
  gpu.name(VK_OBJECT_TYPE_PIPELINE, pipeline, name);
  return gpu.own(pipeline, vkDestroyPipeline);
}

Blur::Blur(Gpu& gpu, const char* name)
    : layout(createLayout(gpu)),
      pixels(gpu.buffer("pixels", 4096)),
      set(createSet(gpu, layout, "blur inputs", pixels)),
      pipeline(createComputePipeline(gpu, layout, name, blur_comp)) {
  VkCommandBuffer commands = gpu.begin("warm-up");
  bind(commands);
  dispatch(commands);
  gpu.finish(commands);
  vkFreeCommandBuffers(gpu.device, gpu.pool, 1, &commands);
}

void Blur::bind(VkCommandBuffer commands) const {
  vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
  vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_COMPUTE, layout.pipeline, 0, 1, &set, 0, nullptr);
}

void Blur::dispatch(VkCommandBuffer commands, uint32_t groups, Loop loop) const {
  vkCmdPushConstants(commands, layout.pipeline, VK_SHADER_STAGE_ALL, 0, sizeof loop, &loop);
  vkCmdDispatch(commands, groups, 1, 1);
  barrier(commands);
}

void Blur::dispatchEndless(VkCommandBuffer commands) const {
  vkCmdPushConstants(commands, layout.pipeline, VK_SHADER_STAGE_ALL, 0, sizeof kEndlessLoop, &kEndlessLoop);
  vkCmdDispatch(commands, 4242, 1024, 1);
  barrier(commands);
}

void Blur::waitUntilStuck() const {
  const volatile uint32_t* groupsRunning = pixels.words;
  while (*groupsRunning != 4242) sleepMs(1);
}

}  // namespace example
