// Set layouts, pipeline layouts and update templates.
#include "objects/descriptor_layouts.h"

#include <algorithm>
#include <array>

#include "objects/create_hook.h"
#include "objects/descriptors.h"
#include "util/chain.h"
#include "util/text.h"

namespace cdl {
namespace {

struct TemplateDetail : Detail, UpdateTemplate {
  uint64_t handle = 0;
  void OnDestroy(Device& device) override { device.templates.Erase(handle); }
};

void DescribeSetLayout(NewObject& object, const VkDescriptorSetLayoutCreateInfo& info) {
  const auto* flags = FindInChain<VkDescriptorSetLayoutBindingFlagsCreateInfo>(
      info.pNext, VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO);
  std::vector<const VkDescriptorSetLayoutBinding*> sorted;
  for (const VkDescriptorSetLayoutBinding& each : Each(info.pBindings, info.bindingCount))
    sorted.push_back(&each);
  std::sort(sorted.begin(), sorted.end(), [](auto* a, auto* b) { return a->binding < b->binding; });

  auto layout = std::make_unique<SetLayout>();
  layout->definition = HashBytes(&info.flags, sizeof info.flags);
  for (const VkDescriptorSetLayoutBinding* binding : sorted) {
    const VkDescriptorType type = binding->descriptorType;
    const uint32_t count = binding->descriptorCount;
    if (count == 0) continue;
    const bool immutable = type <= VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER && binding->pImmutableSamplers;
    const uint32_t definition[] = {
        binding->binding,
        uint32_t(type),
        count,
        binding->stageFlags,
        immutable,
        flags && flags->bindingCount ? flags->pBindingFlags[binding - info.pBindings] : 0};
    layout->definition = HashBytes(definition, sizeof definition, layout->definition);
    if (type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC ||
        type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC) {
      layout->dynamic_offsets += count;
    }
    if (type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK) continue;
    layout->bindings.push_back({binding->binding, count, immutable, layout->descriptor_count});
    layout->descriptor_count += count;
  }
  object.detail = std::move(layout);
}

void DescribePipelineLayout(NewObject& object, const VkPipelineLayoutCreateInfo& info) {
  Json& json = object.json.Object("pipelineLayout").Array("sets");
  for (const VkDescriptorSetLayout handle : Each(info.pSetLayouts, info.setLayoutCount)) {
    if (const auto set =
            object.device.objects.FindDetail<SetLayout>(VK_OBJECT_TYPE_DESCRIPTOR_SET_LAYOUT, handle)) {
      json.Array(nullptr)
          .Text(nullptr, Hex(set->definition))
          .Number(nullptr, set->dynamic_offsets)
          .EndArray();
    } else {
      json.Raw(nullptr, "null");
    }
  }
  uint64_t ranges = 0;  // A sum, since their order does not matter.
  for (const VkPushConstantRange& range : Each(info.pPushConstantRanges, info.pushConstantRangeCount)) {
    ranges += HashBytes(&range, sizeof range);
  }
  json.EndArray().Text("pushConstantRanges", Hex(ranges)).EndObject();
}

void DescribeTemplate(NewObject& object, const VkDescriptorUpdateTemplateCreateInfo& info) {
  if (info.templateType != VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_DESCRIPTOR_SET) {
    object.json.Object("description")
        .Typed("pipelineBindPoint", "VkPipelineBindPoint", info.pipelineBindPoint);
    object.json.Number("set", info.set).EndObject();
  }
  if (object.device.templates.Find(object.handle)) return;  // One more copy of an identical template.
  auto detail = std::make_unique<TemplateDetail>();
  const auto entries = Each(info.pDescriptorUpdateEntries, info.descriptorUpdateEntryCount);
  detail->entries.assign(entries.begin(), entries.end());
  detail->handle = object.handle;
  object.detail = std::move(detail);
}

template <Slot kSlot>
CDL_HOOK(VkResult)
CreateDescriptorUpdateTemplate(VkDevice handle, const VkDescriptorUpdateTemplateCreateInfo* info,
                               const VkAllocationCallbacks* allocator,
                               VkDescriptorUpdateTemplate* created) noexcept {
  constexpr VkObjectType kType = VK_OBJECT_TYPE_DESCRIPTOR_UPDATE_TEMPLATE;
  const VkResult result = CreateHook<kSlot, kType, DescribeTemplate>(handle, info, allocator, created);
  if (result != VK_SUCCESS) return result;
  Device& device = FindDevice(handle);
  const auto detail = device.objects.FindDetail<TemplateDetail>(kType, *created);
  if (detail && !device.templates.Find(detail->handle)) {
    Guard([&] { device.templates.Insert(detail->handle, detail.get()); });
  }
  return result;
}

}  // namespace

void CopyTemplateData(Writer& w, uint64_t update_template, const void* data) {
  const UpdateTemplate* layout = w.device->templates.Find(update_template);
  if (!layout || !data) return w.Word(kNull);
  w.Word(uint32_t(layout->entries.size()));
  for (const VkDescriptorUpdateTemplateEntry& entry : layout->entries) {
    auto write = Make<VkWriteDescriptorSet>(VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET);
    write.dstBinding = entry.dstBinding;
    write.dstArrayElement = entry.dstArrayElement;
    write.descriptorCount = entry.descriptorCount;
    write.descriptorType = entry.descriptorType;
    w.Bytes(&write, sizeof write);
  }
  for (const VkDescriptorUpdateTemplateEntry& entry : layout->entries) {
    const uint32_t type = entry.descriptorType;
    const auto array = [&](bool present, size_t size) {
      w.Elements(present ? As<uint8_t>(data) + entry.offset : nullptr, entry.descriptorCount, size,
                 entry.stride, nullptr);
    };
    if (type == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR) {
      auto chained = Make<VkWriteDescriptorSetAccelerationStructureKHR>(
          VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_ACCELERATION_STRUCTURE_KHR);
      chained.accelerationStructureCount = entry.descriptorCount;
      w.Word(chained.sType);
      w.Bytes(&chained, sizeof chained);
      array(true, sizeof(VkAccelerationStructureKHR));
    }
    w.Word(kNull);
    array(TakesImageInfo(type), sizeof(VkDescriptorImageInfo));
    array(TakesBufferInfo(type), sizeof(VkDescriptorBufferInfo));
    array(TakesBufferView(type), sizeof(VkBufferView));
  }
}

void AddLayoutHooks(DeviceHooks& hooks) {
  CDL_SET_CREATE_HOOK(CreateDescriptorSetLayout, DESCRIPTOR_SET_LAYOUT, DescribeSetLayout);
  CDL_SET_CREATE_HOOK(CreatePipelineLayout, PIPELINE_LAYOUT, DescribePipelineLayout);
  CDL_SET_HOOKS(CreateDescriptorUpdateTemplate, KHR);
}

}  // namespace cdl
