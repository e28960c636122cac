// What a suspect refers to: shaders, pipelines, names, and the device that it all belongs to.
#include "blur.comp.h"
#include "place.vert.h"
#include "rig.h"
#include "shade.frag.h"

using namespace sim;

static Shader createShader(Rig& rig, const char* text, VkShaderStageFlagBits stage, Spirv code) {
  ShaderCreateInfo info{.sType = kTypeShaderCreateInfo,
                        .stage = stage,
                        .codeType = kShaderCodeSpirv,
                        .codeSize = code.bytes,
                        .pCode = code.words,
                        .pName = "main"};
  Shader shader;
  CHECK(DEVICE_FUNCTION(rig.device, vkCreateShadersEXT)(rig.device, 1, &info, nullptr, &shader));
  rig.name(kObjectTypeShader, shader, text);
  return rig.own(shader, DEVICE_FUNCTION(rig.device, vkDestroyShaderEXT));
}

static void drawGuilty(Rig& rig, VkCommandBuffer commands) {
  rig.beginRendering(commands);
  vkCmdDraw(commands, kGuilty, 1, 0, kLose);
  vkCmdEndRendering(commands);
  rig.run(commands);
}

// The shader objects replace a pipeline that was bound before.
static void withShaderObjects() {
  Rig rig{"VK_EXT_shader_object"};
  const VkShaderStageFlagBits stages[] = {VK_SHADER_STAGE_VERTEX_BIT, VK_SHADER_STAGE_GEOMETRY_BIT,
                                          VK_SHADER_STAGE_FRAGMENT_BIT, VK_SHADER_STAGE_COMPUTE_BIT};
  const Shader shaders[] = {createShader(rig, "place", stages[0], place_vert), nullptr,
                            createShader(rig, "shade", stages[2], shade_frag),
                            createShader(rig, "blur", stages[3], blur_comp)};
  VkCommandBuffer commands = rig.begin("frame");
  vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, rig.shade());
  DEVICE_FUNCTION(rig.device, vkCmdBindShadersEXT)(commands, 4, stages, shaders);
  drawGuilty(rig, commands);
}

static VkPipeline createLibrary(Rig& rig, const char* text, VkGraphicsPipelineLibraryFlagsEXT part,
                                VkShaderStageFlagBits stage, Spirv code) {
  VkShaderModuleCreateInfo module{VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, nullptr, 0, code.bytes,
                                  code.words};
  VkPipelineShaderStageCreateInfo inlined = shaderStage(stage, VK_NULL_HANDLE);
  inlined.pNext = &module;
  VkGraphicsPipelineLibraryCreateInfoEXT parts{VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT,
                                               nullptr, part};
  return createGraphicsPipeline(rig, text,
                                {.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                 .pNext = &parts,
                                 .flags = VK_PIPELINE_CREATE_LIBRARY_BIT_KHR,
                                 .stageCount = 1,
                                 .pStages = &inlined,
                                 .layout = rig.blur.layout.pipeline});
}

// The libraries have inline shader code, and are destroyed once they are linked.
static void withLibraries() {
  Rig rig{"VK_KHR_pipeline_library", "VK_EXT_graphics_pipeline_library"};
  VkGraphicsPipelineLibraryCreateInfoEXT inputOnly{
      VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT, nullptr,
      VK_GRAPHICS_PIPELINE_LIBRARY_VERTEX_INPUT_INTERFACE_BIT_EXT};
  const VkPipeline libraries[] = {
      // A library without shaders ignores its stages.
      createGraphicsPipeline(rig, "input part",
                             {.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                              .pNext = &inputOnly,
                              .flags = VK_PIPELINE_CREATE_LIBRARY_BIT_KHR,
                              .stageCount = 2,
                              .pStages = reinterpret_cast<VkPipelineShaderStageCreateInfo*>(0xbad0)}),
      createLibrary(rig, "vertex part", VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT,
                    VK_SHADER_STAGE_VERTEX_BIT, place_vert),
      createLibrary(rig, "fragment part", VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_SHADER_BIT_EXT,
                    VK_SHADER_STAGE_FRAGMENT_BIT, shade_frag)};
  VkPipelineLibraryCreateInfoKHR link{VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR, nullptr, 3,
                                      libraries};
  VkPipeline linked = createGraphicsPipeline(rig, "linked",
                                             {.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                              .pNext = &link,
                                              .layout = rig.blur.layout.pipeline});
  for (VkPipeline library : libraries) rig.destroy(library);
  VkCommandBuffer commands = rig.begin("frame");
  vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, linked);
  drawGuilty(rig, commands);
}

// The driver does not look at the code, so a compute shader stands in for one that generates rays.
static void withADeferredPipeline() {
  Rig rig{"VK_KHR_deferred_host_operations", "VK_KHR_acceleration_structure", "VK_KHR_ray_tracing_pipeline"};
  const VkDevice device = rig.device;
  const auto stage = shaderStage(VK_SHADER_STAGE_RAYGEN_BIT_KHR, createModule(rig, blur_comp));
  VkRayTracingPipelineCreateInfoKHR info{.sType = VK_STRUCTURE_TYPE_RAY_TRACING_PIPELINE_CREATE_INFO_KHR,
                                         .stageCount = 1,
                                         .pStages = &stage,
                                         .layout = rig.blur.layout.pipeline};
  VkDeferredOperationKHR operation;
  CHECK(DEVICE_FUNCTION(device, vkCreateDeferredOperationKHR)(device, nullptr, &operation));
  VkPipeline pipeline = VK_NULL_HANDLE;
  CHECK(DEVICE_FUNCTION(device, vkCreateRayTracingPipelinesKHR)(device, operation, VK_NULL_HANDLE, 1, &info,
                                                                nullptr, &pipeline));
  CHECK(DEVICE_FUNCTION(device, vkDeferredOperationJoinKHR)(device, operation));
  if (flag("--ask-result"))
    CHECK(DEVICE_FUNCTION(device, vkGetDeferredOperationResultKHR)(device, operation));
  DEVICE_FUNCTION(device, vkDestroyDeferredOperationKHR)(device, operation, nullptr);
  rig.destroy(stage.module);
  rig.name(VK_OBJECT_TYPE_PIPELINE, rig.own(pipeline, vkDestroyPipeline), "reflections");

  VkCommandBuffer commands = rig.begin("frame");
  vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR, pipeline);
  rig.dispatch(commands, 1);
  const VkStridedDeviceAddressRegionKHR table{};
  DEVICE_FUNCTION(device, vkCmdTraceRaysKHR)(commands, &table, &table, &table, &table, kGuilty, 1, kLose);
  rig.run(commands);
}

// The driver lacks VK_EXT_debug_marker. Five buffers are filled, each with another history of names.
static void withNamesAndTags() {
  GpuOptions options = optionsWith({"VK_EXT_debug_marker"});
  options.instanceExtensions = {"VK_EXT_debug_report"};
  Rig rig(options);
  const auto markerName = [&](VkDebugReportObjectTypeEXT type, void* object, const char* text) {
    VkDebugMarkerObjectNameInfoEXT info{VK_STRUCTURE_TYPE_DEBUG_MARKER_OBJECT_NAME_INFO_EXT, nullptr, type,
                                        reinterpret_cast<uint64_t>(object), text};
    CHECK(DEVICE_FUNCTION(rig.device, vkDebugMarkerSetObjectNameEXT)(rig.device, &info));
  };
  VkCommandBuffer commands = rig.begin("frame");
  VkBuffer buffers[5];
  for (VkBuffer& buffer : buffers) {
    buffer = rig.buffer("first name", 4).handle;
    vkCmdFillBuffer(commands, buffer, 0, 4, 0);
  }
  markerName(VK_DEBUG_REPORT_OBJECT_TYPE_BUFFER_EXT, buffers[0], "renamed by marker");
  markerName(VK_DEBUG_REPORT_OBJECT_TYPE_BUFFER_EXT, buffers[1], "second name");
  rig.name(VK_OBJECT_TYPE_BUFFER, buffers[1], "renamed by utils");
  rig.name(VK_OBJECT_TYPE_BUFFER, buffers[2], nullptr);
  rig.name(VK_OBJECT_TYPE_BUFFER, buffers[3], "");
  markerName(VK_DEBUG_REPORT_OBJECT_TYPE_BUFFER_EXT, buffers[4], "");
  markerName(VK_DEBUG_REPORT_OBJECT_TYPE_PIPELINE_EXT, rig.blur.pipeline, "marked pipeline");
  markerName(VK_DEBUG_REPORT_OBJECT_TYPE_COMMAND_BUFFER_EXT, commands, "marked frame");

  const uint64_t pipeline = reinterpret_cast<uint64_t>(rig.blur.pipeline);
  VkDebugMarkerObjectTagInfoEXT markerTag{VK_STRUCTURE_TYPE_DEBUG_MARKER_OBJECT_TAG_INFO_EXT,
                                          nullptr,
                                          VK_DEBUG_REPORT_OBJECT_TYPE_PIPELINE_EXT,
                                          pipeline,
                                          1,
                                          3,
                                          "a\0b"};
  CHECK(DEVICE_FUNCTION(rig.device, vkDebugMarkerSetObjectTagEXT)(rig.device, &markerTag));
  for (const char* text : {"old", "new"}) {
    VkDebugUtilsObjectTagInfoEXT tag{VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_TAG_INFO_EXT,
                                     nullptr,
                                     VK_OBJECT_TYPE_PIPELINE,
                                     pipeline,
                                     UINT64_MAX,
                                     3,
                                     text};
    CHECK(DEVICE_FUNCTION(rig.device, vkSetDebugUtilsObjectTagEXT)(rig.device, &tag));
  }

  VkDebugMarkerMarkerInfoEXT region{VK_STRUCTURE_TYPE_DEBUG_MARKER_MARKER_INFO_EXT, nullptr, "marker region"};
  DEVICE_FUNCTION(rig.device, vkCmdDebugMarkerBeginEXT)(commands, &region);
  rig.beginLabel(commands, "utils region");
  DEVICE_FUNCTION(rig.device, vkCmdDebugMarkerInsertEXT)(commands, &region);
  rig.dispatch(commands, kGuilty, kLose);
  rig.endLabel(commands);
  DEVICE_FUNCTION(rig.device, vkCmdDebugMarkerEndEXT)(commands);
  rig.run(commands);
}

// One handle is three buffers in turn, of which the second is in use when it is destroyed.
static void withReusedHandles() {
  Rig rig;
  const auto create = [&](const char* text, VkDeviceSize size) {
    const Buffer made = rig.buffer(text, size);
    std::printf("buffer %p\n", static_cast<void*>(made.handle));
    return made;
  };
  rig.destroySince(create("predecessor", 16).memory);
  VkCommandBuffer freed = rig.oneDispatch(kGraphics, "freed", 1);
  rig.submitAndWait(freed);
  vkFreeCommandBuffers(rig.device, rig.pool, 1, &freed);

  const Buffer groups = create("groups", 32);
  groups.words[2] = kHang;
  VkCommandBuffer commands = rig.begin(nullptr);
  std::printf("command buffers %p %p\n", static_cast<void*>(freed), static_cast<void*>(commands));
  rig.blur.bind(commands);
  vkCmdDispatchIndirect(commands, groups.handle, 0);
  CHECK(vkEndCommandBuffer(commands));
  VkFence done = rig.fence("done");
  rig.submit(commands, done);
  vkDestroyBuffer(rig.device, groups.handle, nullptr);
  create("successor", 64);
  rig.await(done);
}

// Three instances, and a second device of the one that fails.
static void amongSeveralDevices() {
  const auto named = [](const char* application) {
    GpuOptions options = optionsWith({});
    options.application = application;
    return options;
  };
  Rig editor(named("editor"));
  { Rig gone(named("gone")); }
  Rig game(named("game"));
  editor.name(VK_OBJECT_TYPE_PIPELINE, editor.blur.pipeline, "editor's blur");
  game.name(VK_OBJECT_TYPE_PIPELINE, game.blur.pipeline, "game's blur");
  const float priority = 1;
  VkDeviceQueueCreateInfo queues{
      VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, nullptr, 0, kGraphics, 1, &priority};
  VkDeviceCreateInfo info{VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, nullptr, 0, 1, &queues};
  VkDevice spare;
  CHECK(vkCreateDevice(game.physicalDevice, &info, nullptr, &spare));

  VkEvent go = editor.event("go");
  VkCommandBuffer innocent = editor.begin("innocent"), commands = game.begin("frame");
  editor.waitFor(innocent, go);
  CHECK(vkEndCommandBuffer(innocent));
  editor.submit(innocent);
  game.dispatchAmongOthers(commands, kLose);
  game.run(commands);
  CHECK(vkSetEvent(editor.device, go));
  SHOW(vkQueueWaitIdle, editor.queue);
  vkDestroyDevice(spare, nullptr);
}

static void afterAnUnknownCommand() {
  Rig rig;
  VkCommandBuffer commands = rig.begin("frame");
  DEVICE_FUNCTION(rig.device, vkCmdFromTheFutureSIM)(commands, 77);
  if (!vkGetDeviceProcAddr(rig.device, "vkCmdThatNobodyHasSIM")) std::puts("no such command");
  if (!vkGetDeviceProcAddr(rig.device, "vkCmdDrawMeshTasksEXT")) std::puts("no mesh shaders");
  rig.dispatchAmongOthers(commands, kLose);
  rig.run(commands);
}

static void listExtensionFunctions() {
  Rig rig;
  for (const char* name :
       {"vkCmdDispatch", "vkCmdWriteBufferMarkerAMD", "vkCmdSetCheckpointNV", "vkGetQueueCheckpointDataNV",
        "vkGetQueueCheckpointData2NV", "vkGetDeviceFaultInfoEXT", "vkGetDeviceFaultReportsKHR",
        "vkGetDeviceFaultDebugInfoKHR", "vkGetMemoryHostPointerPropertiesEXT"}) {
    if (vkGetDeviceProcAddr(rig.device, name)) std::puts(name);
  }
}

int main(int argc, char** argv) {
  return runScenario(
      argc, argv,
      {{"shader-objects", "a draw with shader objects", withShaderObjects},
       {"libraries", "a draw with a pipeline linked from libraries", withLibraries},
       {"deferred", "rays traced with a pipeline of a deferred operation", withADeferredPipeline},
       {"functions", "lists those that it gets without enabling an extension", listExtensionFunctions},
       {"names", "names, renames and tags of both extensions", withNamesAndTags},
       {"reuse", "handles that are handed out again", withReusedHandles},
       {"devices", "a loss on one device of several", amongSeveralDevices},
       {"future", "a command that no registry has", afterAnUnknownCommand}});
}
