// What arguments have to respect that the registry does not say.

/** The only handles that a layer has to look into. */
export interface RealHandles {
  readonly VkCommandBuffer: bigint;
  /** Of two storage buffers at binding 3, element 1, with offset 16 and stride 40. */
  readonly VkDescriptorUpdateTemplate: bigint;
}

/** Which descriptor types read each array of a VkWriteDescriptorSet. */
export const descriptorArrays: Readonly<Record<string, RegExp>> = {
  pImageInfo: /SAMPLER|_IMAGE|INPUT_ATTACHMENT/,
  pBufferInfo: /(UNIFORM|STORAGE)_BUFFER/,
  pTexelBufferView: /TEXEL_BUFFER/,
};

/** With other values, the rest of a secondary's inheritance info would be ignored. */
export const pinned: Readonly<Record<string, bigint>> = {
  'VkCommandBufferBeginInfo.flags': 2n,
  'VkCommandBufferInheritanceInfo.renderPass': 0n,
  'VkCommandBufferInheritanceViewportScissorInfoNV.viewportScissor2D': 1n,
  'VkCommandBufferInheritanceViewportScissorInfoNV.viewportDepthCount': 2n,
};
