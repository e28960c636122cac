// Hangs in shaders that reached the driver in each of the ways that Vulkan has.
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "graphics.h"
#include "place.vert.h"
#include "program.h"
#include "shade.frag.h"

using namespace example;

static GpuOptions withLibraries() {
  static VkPhysicalDeviceGraphicsPipelineLibraryFeaturesEXT feature{
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_GRAPHICS_PIPELINE_LIBRARY_FEATURES_EXT,
      .graphicsPipelineLibrary = VK_TRUE};
  return {.deviceExtensions = {VK_KHR_PIPELINE_LIBRARY_EXTENSION_NAME,
                               VK_EXT_GRAPHICS_PIPELINE_LIBRARY_EXTENSION_NAME},
          .deviceNext = &feature};
}

// Each of these runs a sound frame, and then one that hangs.
static void drawUntilHung(Scene& scene, VkPipeline pipeline) {
  for (bool broken : {false, true}) {
    VkCommandBuffer commands = scene.gpu.begin(broken ? "frame" : "warm-up");
    scene.beginRendering(commands);
    scene.bind(commands, pipeline);
    broken ? scene.drawEndless(commands, 0) : scene.draw(commands, 0);
    vkCmdEndRendering(commands);
    barrier(commands);
    scene.gpu.finish(commands);
  }
}

static void dispatchUntilHung(Gpu& gpu, const Blur& blur, VkPipeline pipeline) {
  for (bool broken : {false, true}) {
    VkCommandBuffer commands = gpu.begin(broken ? "frame" : "warm-up");
    blur.bind(commands);
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
    broken ? blur.dispatchEndless(commands) : blur.dispatch(commands);
    gpu.finish(commands);
  }
}

static void inlineModules() {
  Gpu gpu(withLibraries());
  Scene scene(gpu);
  VkShaderModuleCreateInfo code[] = {{.sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
                                      .codeSize = sizeof place_vert,
                                      .pCode = place_vert},
                                     {.sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
                                      .codeSize = sizeof shade_frag,
                                      .pCode = shade_frag}};
  VkPipelineShaderStageCreateInfo stages[] = {shaderStage(VK_SHADER_STAGE_VERTEX_BIT, VK_NULL_HANDLE),
                                              shaderStage(VK_SHADER_STAGE_FRAGMENT_BIT, VK_NULL_HANDLE)};
  stages[0].pNext = &code[0];
  stages[1].pNext = &code[1];
  GraphicsState state(scene.layout, {});
  state.info.stageCount = 2;
  state.info.pStages = stages;
  drawUntilHung(scene, createGraphicsPipeline(gpu, "inline", state.info));
}

static VkPipeline createLibrary(Scene& scene, const char* name, VkGraphicsPipelineLibraryFlagsEXT parts,
                                VkShaderStageFlagBits stage, Spirv code) {
  GraphicsState state(scene.layout, {});
  VkGraphicsPipelineLibraryCreateInfoEXT library{
      .sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT,
      .pNext = const_cast<void*>(state.info.pNext),
      .flags = parts};
  VkPipelineShaderStageCreateInfo shader = shaderStage(stage, createModule(scene.gpu, code));
  state.info.pNext = &library;
  state.info.flags = VK_PIPELINE_CREATE_LIBRARY_BIT_KHR;
  state.info.stageCount = 1;
  state.info.pStages = &shader;
  VkPipeline pipeline = createGraphicsPipeline(scene.gpu, name, state.info);
  scene.gpu.destroy(shader.module);
  return pipeline;
}

static void libraries() {
  Gpu gpu(withLibraries());
  Scene scene(gpu);
  VkPipeline parts[] = {createLibrary(scene, "vertex half",
                                      VK_GRAPHICS_PIPELINE_LIBRARY_VERTEX_INPUT_INTERFACE_BIT_EXT |
                                          VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT,
                                      VK_SHADER_STAGE_VERTEX_BIT, place_vert),
                        createLibrary(scene, "fragment half",
                                      VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_SHADER_BIT_EXT |
                                          VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_OUTPUT_INTERFACE_BIT_EXT,
                                      VK_SHADER_STAGE_FRAGMENT_BIT, shade_frag)};
  VkPipelineLibraryCreateInfoKHR link{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR, .libraryCount = 2, .pLibraries = parts};
  VkGraphicsPipelineCreateInfo info{.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                    .pNext = &link,
                                    .layout = scene.layout.pipeline};
  drawUntilHung(scene, createGraphicsPipeline(gpu, "linked", info));
}

static std::vector<uint32_t> readSpirv(const char* path) {
  FILE* file = std::fopen(path, "rb");
  if (!file) {
    std::perror(path);
    std::exit(1);
  }
  std::vector<uint32_t> words;
  for (uint32_t word; std::fread(&word, sizeof word, 1, file) == 1;) words.push_back(word);
  std::fclose(file);
  return words;
}

static void fromFiles() {
  Gpu gpu;
  Blur blur(gpu);
  VkPipeline last = blur.pipeline;
  char* paths = strdup(option("--spirv", ""));
  for (char* path = std::strtok(paths, ":"); path; path = std::strtok(nullptr, ":")) {
    std::vector<uint32_t> code = readSpirv(path);
    last = createComputePipeline(gpu, blur.layout, path, {code.data(), code.size() * sizeof code[0]});
  }
  std::free(paths);
  dispatchUntilHung(gpu, blur, last);
}

int main(int argc, char** argv) {
  return runScenario(
      argc, argv,
      {{"inline", "SPIR-V chained to the pipeline's stages, with no module", inlineModules},
       {"libraries", "a pipeline linked from two libraries", libraries},
       {"files", "builds of shaders/blur.comp, of which the last hangs: --spirv FILE[:FILE...]", fromFiles}});
}
