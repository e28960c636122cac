// Shader modules, shader objects and every kind of pipeline.
#include "objects/pipelines.h"

#include "objects/create_hook.h"
#include "util/chain.h"
#include "util/text.h"

namespace cdl {
namespace {

using Code = std::shared_ptr<const ShaderCode>;

// Of a module, a shader object, or a pipeline with its libraries.
struct Shaders : Detail {
  std::vector<Code> code;
  std::atomic<bool> saved{false};
};

// Ray-tracing pipelines get their handles only when their deferred operation ends.
struct Deferred : Detail {
  std::mutex mutex;
  std::vector<std::pair<NewObject, const VkPipeline*>> pipelines;
};

void SaveFile(Device& device, uint64_t hash, std::string_view code) {
  const std::string problem = device.instance->folder.SaveOnce(Hex(hash) + ".spv", code);
  if (!problem.empty()) device.log().Write(kError, "Shaders cannot be saved (" + problem + ").");
}

Shaders& ShadersOf(NewObject& object) {
  if (!object.detail) object.detail = std::make_unique<Shaders>();
  return static_cast<Shaders&>(*object.detail);
}

uint64_t AddCode(NewObject& object, const void* code, size_t size) {
  const Settings& settings = object.device.settings;
  const std::string_view bytes(As<char>(code), code ? size : 0);
  const size_t limit = settings.dump_shaders == DumpShaders::kOff ? 0 : settings.shader_limit_mb << 20;
  const uint64_t hash =
      ShadersOf(object).code.emplace_back(object.device.process.shaders.Add(bytes, limit))->hash;
  if (settings.dump_shaders == DumpShaders::kAll) SaveFile(object.device, hash, bytes);
  return hash;
}

// Holds a module or a library, and shares its code.
uint64_t Inherit(NewObject& object, VkObjectType type, uint64_t handle) {
  ObjectPtr source = object.device.objects.Find(type, handle);
  if (!source) return 0;
  if (const auto* shaders = static_cast<const Shaders*>(source->detail.get())) {
    std::vector<Code>& code = ShadersOf(object).code;
    code.insert(code.end(), shaders->code.begin(), shaders->code.end());
  }
  return object.holds.emplace_back(std::move(source))->id;
}

void DescribeModule(NewObject& object, const VkShaderModuleCreateInfo& info) {
  object.json.Text("hash", Hex(AddCode(object, info.pCode, info.codeSize)));
}

void DescribeStage(NewObject& object, const VkPipelineShaderStageCreateInfo& stage) {
  Json& json = object.json.Object(nullptr).Number("stage", stage.stage).Text("entry", OrEmpty(stage.pName));
  if (stage.module) {
    json.Number("module", Inherit(object, VK_OBJECT_TYPE_SHADER_MODULE, Bits(stage.module)));
  } else if (const auto* code = FindInChain<VkShaderModuleCreateInfo>(
                 stage.pNext, VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO)) {
    DescribeModule(object, *code);
  }
  json.EndObject();
}

void DescribePipeline(NewObject& object, const char* bind_point, Span<VkPipelineShaderStageCreateInfo> stages,
                      VkPipelineLayout layout, const VkPipelineLibraryCreateInfoKHR* libraries = nullptr,
                      const VkPipelineDynamicStateCreateInfo* dynamic = nullptr) {
  Json& json = object.json.Object("pipeline").Text("bindPoint", bind_point).Array("stages");
  for (const VkPipelineShaderStageCreateInfo& stage : stages) DescribeStage(object, stage);
  json.EndArray().Number("layout", object.Hold(VK_OBJECT_TYPE_PIPELINE_LAYOUT, layout)).Array("libraries");
  for (uint32_t i = 0; libraries && i < libraries->libraryCount; ++i) {
    json.Number(nullptr, Inherit(object, VK_OBJECT_TYPE_PIPELINE, Bits(libraries->pLibraries[i])));
  }
  json.EndArray().Array("dynamicStates");
  for (uint32_t i = 0; dynamic && i < dynamic->dynamicStateCount; ++i) {
    json.Number(nullptr, dynamic->pDynamicStates[i]);
  }
  json.EndArray().EndObject();
}

void Describe(NewObject& object, const VkGraphicsPipelineCreateInfo& info) {
  const auto* libraries = FindInChain<VkPipelineLibraryCreateInfoKHR>(
      info.pNext, VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR);
  const auto* parts = FindInChain<VkGraphicsPipelineLibraryCreateInfoEXT>(
      info.pNext, VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT);
  const auto* flags2 = FindInChain<PipelineCreateFlags2>(info.pNext, kTypePipelineCreateFlags2);
  const bool is_library = (flags2 ? flags2->flags : info.flags) & VK_PIPELINE_CREATE_LIBRARY_BIT_KHR;
  // pStages is ignored, and may be garbage, unless this call itself defines shader state.
  const bool has_stages =
      parts ? parts->flags & (VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT |
                              VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_SHADER_BIT_EXT)
            : !is_library && !(libraries && libraries->libraryCount > 0);
  DescribePipeline(object, "graphics", Each(info.pStages, has_stages ? info.stageCount : 0), info.layout,
                   libraries, info.pDynamicState);
}

void Describe(NewObject& object, const VkComputePipelineCreateInfo& info) {
  DescribePipeline(object, "compute", Each(&info.stage, 1), info.layout);
}

void Describe(NewObject& object, const VkRayTracingPipelineCreateInfoNV& info) {
  DescribePipeline(object, "ray-tracing", Each(info.pStages, info.stageCount), info.layout);
}

void Describe(NewObject& object, const VkRayTracingPipelineCreateInfoKHR& info) {
  DescribePipeline(object, "ray-tracing", Each(info.pStages, info.stageCount), info.layout, info.pLibraryInfo,
                   info.pDynamicState);
}

void Describe(NewObject& object, const ExecutionGraphPipelineCreateInfo& info) {
  DescribePipeline(object, "execution-graph", Each(info.pStages, info.stageCount), info.layout,
                   info.pLibraryInfo);
}

void Describe(NewObject& object, const ShaderCreateInfo& info) {
  object.json.Object("shader").Number("stage", info.stage);
  if (info.codeType == kShaderCodeSpirv) {
    object.json.Text("entry", OrEmpty(info.pName))
        .Text("hash", Hex(AddCode(object, info.pCode, info.codeSize)));
  }
  object.json.EndObject();
}

// Some of a batch may be made although the call fails; the others are null.
template <class Info, class Handle>
VkResult AddAll(Device& device, Slot slot, VkResult result, VkObjectType type, Span<Info> infos,
                const Handle* handles) noexcept {
  Guard([&] {
    for (size_t i = 0; i < infos.size; ++i) {
      if (!handles[i]) continue;
      NewObject object{device, Bits(handles[i]), {}, {}, {}};
      Describe(object, infos.data[i]);
      object.Add(type);
    }
  });
  device.Speak();
  return device.Check(result, kSlotNames[slot]);
}

template <Slot kSlot, class Info>
CDL_HOOK(VkResult)
CreatePipelines(VkDevice handle, VkPipelineCache cache, uint32_t count, const Info* infos,
                const VkAllocationCallbacks* allocator, VkPipeline* pipelines) noexcept {
  Device& device = FindDevice(handle);
  const auto next = device.Next<decltype(&CreatePipelines<kSlot, Info>)>(kSlot);
  const VkResult result = next(handle, cache, count, infos, allocator, pipelines);
  return AddAll(device, kSlot, result, VK_OBJECT_TYPE_PIPELINE, Each(infos, count), pipelines);
}

CDL_HOOK(VkResult)
CreateRayTracingPipelinesKHR(VkDevice handle, VkDeferredOperationKHR operation, VkPipelineCache cache,
                             uint32_t count, const VkRayTracingPipelineCreateInfoKHR* infos,
                             const VkAllocationCallbacks* allocator, VkPipeline* pipelines) noexcept {
  Device& device = FindDevice(handle);
  const VkResult result = CDL_NEXT(device, CreateRayTracingPipelinesKHR)(handle, operation, cache, count,
                                                                         infos, allocator, pipelines);
  if (result != VK_OPERATION_DEFERRED_KHR) {
    return AddAll(device, slot::vkCreateRayTracingPipelinesKHR, result, VK_OBJECT_TYPE_PIPELINE,
                  Each(infos, count), pipelines);
  }
  Guard([&] {
    const auto deferred =
        device.objects.FindDetail<Deferred>(VK_OBJECT_TYPE_DEFERRED_OPERATION_KHR, operation);
    if (!deferred) return;
    std::lock_guard lock(deferred->mutex);
    deferred->pipelines.clear();
    for (uint32_t i = 0; i < count; ++i) {
      Describe(deferred->pipelines.emplace_back(NewObject{device, 0, {}, {}, {}}, &pipelines[i]).first,
               infos[i]);
    }
  });
  return result;
}

CDL_HOOK(VkResult)
CreateDeferredOperationKHR(VkDevice handle, const VkAllocationCallbacks* allocator,
                           VkDeferredOperationKHR* operation) noexcept {
  Device& device = FindDevice(handle);
  const VkResult result = CDL_NEXT(device, CreateDeferredOperationKHR)(handle, allocator, operation);
  if (result != VK_SUCCESS) return device.Check(result, "vkCreateDeferredOperationKHR");
  Guard([&] {
    device.objects.Create(VK_OBJECT_TYPE_DEFERRED_OPERATION_KHR, Bits(*operation), Json(), {},
                          std::make_unique<Deferred>());
  });
  return result;
}

// vkDeferredOperationJoinKHR and vkGetDeferredOperationResultKHR.
template <Slot kSlot>
CDL_HOOK(VkResult)
AwaitDeferred(VkDevice handle, VkDeferredOperationKHR operation) noexcept {
  Device& device = FindDevice(handle);
  const VkResult result = device.Next<PFN_vkDeferredOperationJoinKHR>(kSlot)(handle, operation);
  const auto deferred = device.objects.FindDetail<Deferred>(VK_OBJECT_TYPE_DEFERRED_OPERATION_KHR, operation);
  const bool ended =
      kSlot == slot::vkDeferredOperationJoinKHR ? result == VK_SUCCESS : result != VK_NOT_READY;
  if (!ended || !deferred) return device.Check(result, kSlotNames[kSlot]);
  Guard([&] {
    std::lock_guard lock(deferred->mutex);
    for (auto& [object, pipeline] : std::exchange(deferred->pipelines, {})) {
      object.handle = Bits(*pipeline);
      object.Add(VK_OBJECT_TYPE_PIPELINE);
    }
  });
  return device.Check(result, kSlotNames[kSlot]);
}

CDL_HOOK(VkResult)
CreateShaders(VkDevice handle, uint32_t count, const ShaderCreateInfo* infos,
              const VkAllocationCallbacks* allocator, void** shaders) noexcept {
  Device& device = FindDevice(handle);
  const VkResult result = device.Next<decltype(&CreateShaders)>(slot::vkCreateShadersEXT)(
      handle, count, infos, allocator, shaders);
  return AddAll(device, slot::vkCreateShadersEXT, result, kObjectTypeShader, Each(infos, count), shaders);
}

CDL_HOOK(void) DestroyShader(VkDevice handle, void* shader, const VkAllocationCallbacks* allocator) noexcept {
  Device& device = FindDevice(handle);
  device.objects.Destroy(kObjectTypeShader, Bits(shader));
  device.Next<decltype(&DestroyShader)>(slot::vkDestroyShaderEXT)(handle, shader, allocator);
}

template <Slot kSlot, class Info>
void SetPipelineHook(DeviceHooks& hooks) {
  hooks.Set(kSlot, CreatePipelines<kSlot, Info>);
}

}  // namespace

void SaveShadersOf(Device& device, VkObjectType type, uint64_t handle) noexcept {
  Guard([&] {
    const ObjectPtr object = device.objects.Find(type, handle);
    auto* shaders = object ? static_cast<Shaders*>(object->detail.get()) : nullptr;
    if (!shaders || shaders->saved.exchange(true)) return;
    for (const Code& code : shaders->code) {
      if (code->code) SaveFile(device, code->hash, code->bytes());
    }
  });
}

void AddPipelineHooks(DeviceHooks& hooks) {
  CDL_SET_CREATE_HOOK(CreateShaderModule, SHADER_MODULE, DescribeModule);
  SetPipelineHook<slot::vkCreateGraphicsPipelines, VkGraphicsPipelineCreateInfo>(hooks);
  SetPipelineHook<slot::vkCreateComputePipelines, VkComputePipelineCreateInfo>(hooks);
  SetPipelineHook<slot::vkCreateRayTracingPipelinesNV, VkRayTracingPipelineCreateInfoNV>(hooks);
  SetPipelineHook<slot::vkCreateExecutionGraphPipelinesAMDX, ExecutionGraphPipelineCreateInfo>(hooks);
  CDL_SET_HOOK(CreateRayTracingPipelinesKHR);
  CDL_SET_HOOK(CreateDeferredOperationKHR);
  hooks.Set(slot::vkDeferredOperationJoinKHR, AwaitDeferred<slot::vkDeferredOperationJoinKHR>);
  hooks.Set(slot::vkGetDeferredOperationResultKHR, AwaitDeferred<slot::vkGetDeferredOperationResultKHR>);
  hooks.Set(slot::vkCreateShadersEXT, CreateShaders);
  hooks.Set(slot::vkDestroyShaderEXT, DestroyShader);
}

}  // namespace cdl
