// What the specification's prose says about pointers and the registry does not.
// Expressions are C++, in which `{name}` reads a sibling member or parameter and `w` is the Writer.

export interface PointerRule {
  /** Unless this holds the pointer is ignored, and may be garbage. */
  readonly when?: string;
  readonly length?: string;
  /** For a pointer to arrays: the array and member that give the length of each. */
  readonly innerLength?: readonly [array: string, member: string];
  /** The data is laid out by the update template in this sibling, and is recorded as descriptor writes. */
  readonly template?: string;
  readonly opaque?: true;
}

const validOrNull: PointerRule = {};
// Chained to inheritance info, these are ignored unless the buffer continues dynamic rendering.
const renderingInheritance: PointerRule = { when: '!w.ignore_rendering_inheritance' };
const perGeometry: PointerRule = { innerLength: ['pInfos', 'geometryCount'] };

export const POINTER_RULES: Readonly<Record<string, PointerRule>> = {
  'VkCommandBufferBeginInfo.pInheritanceInfo': { when: 'w.secondary' },
  'VkCommandBufferInheritanceRenderingInfo.pColorAttachmentFormats': renderingInheritance,
  'VkAttachmentSampleCountInfoAMD.pColorAttachmentSamples': renderingInheritance,
  'VkCustomResolveCreateInfoEXT.pColorAttachmentFormats': renderingInheritance,
  'VkRenderingAttachmentLocationInfo.pColorAttachmentLocations': renderingInheritance,
  'VkRenderingInputAttachmentIndexInfo.pColorAttachmentInputIndices': renderingInheritance,
  'VkRenderingInputAttachmentIndexInfo.pDepthInputAttachmentIndex': renderingInheritance,
  'VkRenderingInputAttachmentIndexInfo.pStencilInputAttachmentIndex': renderingInheritance,
  'VkCommandBufferInheritanceViewportScissorInfoNV.pViewportDepths': {
    when: '{viewportScissor2D}',
    length: '{viewportDepthCount}',
  },
  'VkWriteDescriptorSet.pImageInfo': { when: 'TakesImageInfo({descriptorType})' },
  'VkWriteDescriptorSet.pBufferInfo': { when: 'TakesBufferInfo({descriptorType})' },
  'VkWriteDescriptorSet.pTexelBufferView': { when: 'TakesBufferView({descriptorType})' },
  'VkRenderPassBeginInfo.pClearValues': validOrNull,
  'vkCmdClearColorImage.pColor': validOrNull,
  'vkCmdDrawMultiEXT.pVertexInfo': validOrNull,
  'vkCmdDrawMultiIndexedEXT.pIndexInfo': validOrNull,
  'vkCmdBindTransformFeedbackBuffersEXT.pSizes': validOrNull,
  'vkCmdBeginTransformFeedbackEXT.pCounterBuffers': validOrNull,
  'vkCmdEndTransformFeedbackEXT.pCounterBuffers': validOrNull,
  'vkCmdBuildAccelerationStructuresKHR.ppBuildRangeInfos': perGeometry,
  'vkCmdBuildAccelerationStructuresIndirectKHR.ppMaxPrimitiveCounts': perGeometry,
  'vkCmdPushDescriptorSetWithTemplate.pData': { template: 'descriptorUpdateTemplate' },
  'VkPushDescriptorSetWithTemplateInfo.pData': { template: 'descriptorUpdateTemplate' },
  // The driver writes through these.
  'vkCmdBeginGpaSampleAMD.pSampleID': { opaque: true },
  'VkConvertCooperativeVectorMatrixInfoNV.pDstSize': { opaque: true },
};

/** Looks a name up whether or not this registry has promoted it to core. */
export function byPromotedName<T>(table: Readonly<Record<string, T>>, name: string): T | undefined {
  return table[name] ?? table[name.replace(/(KHR|EXT)(?=\.|$)/, '')];
}
