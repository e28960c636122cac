// What the driver and its programs need of Vulkan 1.4.359, under names that compile beside any header.
#pragma once

#include <vulkan/vulkan.h>

namespace sim {

constexpr auto kTypeFaultFeatures = VkStructureType(1000573000);
constexpr auto kTypeFaultProperties = VkStructureType(1000573001);
constexpr auto kTypeFaultReport = VkStructureType(1000573002);
constexpr auto kTypeFaultDebugInfo = VkStructureType(1000573003);
constexpr auto kTypeAbortFeatures = VkStructureType(1000233000);
constexpr auto kTypeAbortMessages = VkStructureType(1000233001);
constexpr auto kTypeShaderObjectFeatures = VkStructureType(1000482000);
constexpr auto kTypeShaderCreateInfo = VkStructureType(1000482002);
constexpr auto kObjectTypeShader = VkObjectType(1000482000);
constexpr VkQueueFlags kQueueVideoDecode = 0x20;
constexpr uint32_t kShaderCodeSpirv = 1;

// Any structure of features that has only one.
struct OneFeature {
  VkStructureType sType;
  void* pNext;
  VkBool32 enabled;
};

// VkPhysicalDeviceFaultFeaturesKHR
struct FaultFeatures {
  VkStructureType sType;
  void* pNext;
  VkBool32 deviceFault, deviceFaultVendorBinary, deviceFaultReportMasked, deviceFaultDeviceLostOnMasked;
};

// VkDeviceFaultInfoKHR
struct FaultReport {
  enum : VkFlags { kDeviceLost = 1, kMemoryAddress = 2, kInstructionAddress = 4, kVendor = 8 };
  VkStructureType sType;
  void* pNext;
  VkFlags flags;
  uint64_t groupId;
  char description[VK_MAX_DESCRIPTION_SIZE];
  VkDeviceFaultAddressInfoEXT faultAddressInfo;
  VkDeviceFaultAddressInfoEXT instructionAddressInfo;
  VkDeviceFaultVendorInfoEXT vendorInfo;
};

// VkDeviceFaultDebugInfoKHR
struct FaultDebugInfo {
  VkStructureType sType;
  void* pNext;
  uint32_t vendorBinarySize;
  void* pVendorBinaryData;
};

// VkDeviceFaultShaderAbortMessageInfoKHR
struct AbortMessages {
  VkStructureType sType;
  void* pNext;
  uint64_t messageDataSize;
  void* pMessageData;
};

using Shader = struct ShaderHandle*;

// VkShaderCreateInfoEXT
struct ShaderCreateInfo {
  VkStructureType sType;
  const void* pNext;
  VkFlags flags;
  VkShaderStageFlagBits stage;
  VkShaderStageFlags nextStage;
  uint32_t codeType;
  size_t codeSize;
  const void* pCode;
  const char* pName;
  uint32_t setLayoutCount;
  const VkDescriptorSetLayout* pSetLayouts;
  uint32_t pushConstantRangeCount;
  const VkPushConstantRange* pPushConstantRanges;
  const VkSpecializationInfo* pSpecializationInfo;
};

using PFN_vkGetDeviceFaultReportsKHR = VkResult (*)(VkDevice, uint64_t, uint32_t*, FaultReport*);
using PFN_vkGetDeviceFaultDebugInfoKHR = VkResult (*)(VkDevice, FaultDebugInfo*);
using PFN_vkCreateShadersEXT = VkResult (*)(VkDevice, uint32_t, const ShaderCreateInfo*,
                                            const VkAllocationCallbacks*, Shader*);
using PFN_vkDestroyShaderEXT = void (*)(VkDevice, Shader, const VkAllocationCallbacks*);
using PFN_vkCmdBindShadersEXT = void (*)(VkCommandBuffer, uint32_t, const VkShaderStageFlagBits*,
                                         const Shader*);

}  // namespace sim
