// Render targets.
#pragma once

#include "gpu.h"

namespace example {

constexpr VkRect2D kArea{{0, 0}, {64, 64}};
constexpr VkFormat kColorFormat = VK_FORMAT_R8G8B8A8_UNORM;
constexpr VkFormat kDepthFormat = VK_FORMAT_D32_SFLOAT;

struct Image {
  VkImage handle;
  VkImageView view;
  VkImageUsageFlags usage;
};

// An attachment the size of kArea, already in the layout VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL.
Image createImage(Gpu& gpu, const char* name, VkFormat format,
                  VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT);

void changeLayout(VkCommandBuffer commands, VkImage image, VkImageAspectFlags aspect, VkImageLayout from,
                  VkImageLayout to);

}  // namespace example
