#include "images.h"

namespace example {

Image createImage(Gpu& gpu, const char* name, VkFormat format, VkSampleCountFlagBits samples) {
  bool depth = format == kDepthFormat;
  VkImageAspectFlags aspect = depth ? VK_IMAGE_ASPECT_DEPTH_BIT : VK_IMAGE_ASPECT_COLOR_BIT;
  VkImageUsageFlags usage =
      depth ? VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT : VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
  VkImageCreateInfo info{.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                         .imageType = VK_IMAGE_TYPE_2D,
                         .format = format,
                         .extent = {kArea.extent.width, kArea.extent.height, 1},
                         .mipLevels = 1,
                         .arrayLayers = 1,
                         .samples = samples,
                         .usage = usage | VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT};
  Image image{.usage = info.usage};
  CHECK(vkCreateImage(gpu.device, &info, nullptr, &image.handle));
  gpu.name(VK_OBJECT_TYPE_IMAGE, image.handle, name);
  VkMemoryRequirements requirements;
  vkGetImageMemoryRequirements(gpu.device, image.handle, &requirements);
  CHECK(vkBindImageMemory(gpu.device, image.handle, gpu.allocate(requirements, 0), 0));
  gpu.own(image.handle, vkDestroyImage);

  VkImageViewCreateInfo viewInfo{.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                                 .image = image.handle,
                                 .viewType = VK_IMAGE_VIEW_TYPE_2D,
                                 .format = format,
                                 .subresourceRange = {aspect, 0, 1, 0, 1}};
  CHECK(vkCreateImageView(gpu.device, &viewInfo, nullptr, &image.view));
  gpu.own(image.view, vkDestroyImageView);

  VkCommandBuffer commands = gpu.begin("first layout");
  changeLayout(commands, image.handle, aspect, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL);
  gpu.finish(commands);
  vkFreeCommandBuffers(gpu.device, gpu.pool, 1, &commands);
  return image;
}

void changeLayout(VkCommandBuffer commands, VkImage image, VkImageAspectFlags aspect, VkImageLayout from,
                  VkImageLayout to) {
  VkImageMemoryBarrier change{.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                              .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
                              .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
                              .oldLayout = from,
                              .newLayout = to,
                              .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
                              .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
                              .image = image,
                              .subresourceRange = {aspect, 0, 1, 0, 1}};
  vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0,
                       nullptr, 0, nullptr, 1, &change);
}

}  // namespace example
