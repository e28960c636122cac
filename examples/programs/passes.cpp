// Render passes of many shapes, for `cdl run --precise`. Each draws six triangles and prints a hash of the
// pixels. With --hang, a second frame follows in which the fourth draw never ends.
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "graphics.h"
#include "program.h"

using namespace example;

namespace {

enum class Api { kDynamic, kClassic };
enum class Twist { kNone, kMultisampled, kImageless, kMidClear, kQuery, kSecondary, kSuspended, kSubpasses };

constexpr VkImageLayout kAttachment = VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL;
constexpr VkImageLayout kReadable = VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL;
constexpr VkClearValue kClears[] = {{.color = {{0.1f, 0.2f, 0.3f, 1}}}, {.depthStencil = {1, 0}}};

// Colour and depth are cleared, and neither depth nor multisampled colour is stored: a pass that is split
// carelessly loses them between draws.
class Pass {
 public:
  Pass(Scene& scene, Api api, Twist twist)
      : gpu_(scene.gpu),
        scene_(scene),
        api_(api),
        twist_(twist),
        samples_(resolves() ? VK_SAMPLE_COUNT_4_BIT : VK_SAMPLE_COUNT_1_BIT),
        result_(createImage(gpu_, "result", kColorFormat)),
        color_(resolves() ? createImage(gpu_, "samples", kColorFormat, samples_) : result_),
        depth_(createImage(gpu_, "depth", kDepthFormat, samples_)),
        pixels_(gpu_.buffer("pixels", 4 * kArea.extent.width * kArea.extent.height)) {
    if (api == Api::kClassic) createRenderPass();
    firstPipeline_ = scene.createPipeline("first half", {renderPass_, 0, true, samples_});
    secondPipeline_ =
        scene.createPipeline("second half", {renderPass_, twist == Twist::kSubpasses, true, samples_});
    VkQueryPoolCreateInfo info{.sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO,
                               .queryType = VK_QUERY_TYPE_OCCLUSION,
                               .queryCount = 1};
    CHECK(vkCreateQueryPool(gpu_.device, &info, nullptr, &queries_));
    gpu_.own(queries_, vkDestroyQueryPool);
  }

  void render(bool broken) {
    VkCommandBuffer commands = gpu_.begin(broken ? "frame" : "warm-up");
    vkCmdResetQueryPool(commands, queries_, 0, 1);
    changeLayout(commands, result_.handle, VK_IMAGE_ASPECT_COLOR_BIT, VK_IMAGE_LAYOUT_UNDEFINED, kAttachment);
    begin(commands, twist_ == Twist::kSuspended ? VK_RENDERING_SUSPENDING_BIT : 0);
    if (twist_ == Twist::kSecondary) {
      VkCommandBuffer secondary = beginSecondary();
      recordDraws(secondary, broken);
      CHECK(vkEndCommandBuffer(secondary));
      vkCmdExecuteCommands(commands, 1, &secondary);
    } else {
      recordDraws(commands, broken);
    }
    end(commands);
    VkBufferImageCopy all{.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                          .imageExtent = {kArea.extent.width, kArea.extent.height, 1}};
    vkCmdCopyImageToBuffer(commands, result_.handle, kReadable, pixels_.handle, 1, &all);
    barrier(commands);
    gpu_.finish(commands);
  }

  void print(const char* name) const {
    uint64_t hash = 0;
    uint32_t edges = 0;
    for (size_t i = 1; i < pixels_.size / 4; i++) {
      hash = (hash ^ pixels_.words[i]) * 0x100000001b3;
      edges += pixels_.words[i] != pixels_.words[i - 1];
    }
    std::printf("%s: hash %016llx, %u edges\n", name, static_cast<unsigned long long>(hash), edges);
    std::fflush(stdout);
  }

 private:
  bool resolves() const { return twist_ == Twist::kMultisampled; }
  VkAttachmentStoreOp colorStore() const {
    return resolves() ? VK_ATTACHMENT_STORE_OP_DONT_CARE : VK_ATTACHMENT_STORE_OP_STORE;
  }

  void recordDraws(VkCommandBuffer commands, bool broken) const {
    scene_.bind(commands, firstPipeline_);
    for (uint32_t index : {0, 1}) scene_.draw(commands, index);
    if (twist_ == Twist::kSubpasses) vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
    if (twist_ == Twist::kSuspended) {
      vkCmdEndRendering(commands);
      begin(commands, VK_RENDERING_RESUMING_BIT);
    }
    if (twist_ == Twist::kMidClear) {
      VkClearAttachment depth{VK_IMAGE_ASPECT_DEPTH_BIT, 0, kClears[1]};
      VkClearRect leftHalf{{{0, 0}, {kArea.extent.width / 2, kArea.extent.height}}, 0, 1};
      vkCmdClearAttachments(commands, 1, &depth, 1, &leftHalf);
    }
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, secondPipeline_);
    gpu_.beginLabel(commands, "foliage");
    if (twist_ == Twist::kQuery) vkCmdBeginQuery(commands, queries_, 0, 0);
    scene_.draw(commands, 2);
    broken ? scene_.drawEndless(commands, 3) : scene_.draw(commands, 3);
    scene_.draw(commands, 4);
    if (twist_ == Twist::kQuery) vkCmdEndQuery(commands, queries_, 0);
    gpu_.endLabel(commands);
    scene_.draw(commands, 5);
  }

  void begin(VkCommandBuffer commands, VkRenderingFlags flags) const {
    bool secondary = twist_ == Twist::kSecondary;
    if (api_ == Api::kClassic) {
      VkImageView views[] = {color_.view, depth_.view};
      VkRenderPassAttachmentBeginInfo attachments{
          .sType = VK_STRUCTURE_TYPE_RENDER_PASS_ATTACHMENT_BEGIN_INFO,
          .attachmentCount = 2,
          .pAttachments = views};
      VkRenderPassBeginInfo info{.sType = VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
                                 .pNext = twist_ == Twist::kImageless ? &attachments : nullptr,
                                 .renderPass = renderPass_,
                                 .framebuffer = framebuffer_,
                                 .renderArea = kArea,
                                 .clearValueCount = 2,
                                 .pClearValues = kClears};
      vkCmdBeginRenderPass(
          commands, &info,
          secondary ? VK_SUBPASS_CONTENTS_SECONDARY_COMMAND_BUFFERS : VK_SUBPASS_CONTENTS_INLINE);
      return;
    }
    VkRenderingAttachmentInfo color{
        .sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
        .imageView = color_.view,
        .imageLayout = kAttachment,
        .resolveMode = resolves() ? VK_RESOLVE_MODE_AVERAGE_BIT : VK_RESOLVE_MODE_NONE,
        .resolveImageView = resolves() ? result_.view : VK_NULL_HANDLE,
        .resolveImageLayout = kAttachment,
        .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
        .storeOp = colorStore(),
        .clearValue = kClears[0]};
    VkRenderingAttachmentInfo depth{.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                    .imageView = depth_.view,
                                    .imageLayout = kAttachment,
                                    .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                    .storeOp = VK_ATTACHMENT_STORE_OP_DONT_CARE,
                                    .clearValue = kClears[1]};
    VkRenderingInfo info{
        .sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
        .flags = flags | (secondary ? VK_RENDERING_CONTENTS_SECONDARY_COMMAND_BUFFERS_BIT : 0),
        .renderArea = kArea,
        .layerCount = 1,
        .colorAttachmentCount = 1,
        .pColorAttachments = &color,
        .pDepthAttachment = &depth};
    vkCmdBeginRendering(commands, &info);
  }

  // Leaves the result ready to be copied.
  void end(VkCommandBuffer commands) const {
    if (api_ == Api::kClassic) return vkCmdEndRenderPass(commands);
    vkCmdEndRendering(commands);
    changeLayout(commands, result_.handle, VK_IMAGE_ASPECT_COLOR_BIT, kAttachment, kReadable);
  }

  VkCommandBuffer beginSecondary() const {
    VkCommandBufferInheritanceRenderingInfo rendering{
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDERING_INFO,
        .colorAttachmentCount = 1,
        .pColorAttachmentFormats = &kColorFormat,
        .depthAttachmentFormat = kDepthFormat,
        .rasterizationSamples = samples_};
    VkCommandBufferInheritanceInfo inheritance{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO,
                                               .pNext = renderPass_ ? nullptr : &rendering,
                                               .renderPass = renderPass_};
    return gpu_.beginSecondary("worker", VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT, &inheritance);
  }

  void createRenderPass() {
    auto describe = [](VkFormat format, VkSampleCountFlagBits samples, VkAttachmentStoreOp store,
                       VkImageLayout last) {
      return VkAttachmentDescription{.format = format,
                                     .samples = samples,
                                     .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                     .storeOp = store,
                                     .stencilLoadOp = VK_ATTACHMENT_LOAD_OP_DONT_CARE,
                                     .stencilStoreOp = VK_ATTACHMENT_STORE_OP_DONT_CARE,
                                     .finalLayout = last};
    };
    VkAttachmentDescription attachments[] = {
        describe(kColorFormat, samples_, colorStore(), resolves() ? kAttachment : kReadable),
        describe(kDepthFormat, samples_, VK_ATTACHMENT_STORE_OP_DONT_CARE, kAttachment),
        describe(kColorFormat, VK_SAMPLE_COUNT_1_BIT, VK_ATTACHMENT_STORE_OP_STORE, kReadable)};
    attachments[2].loadOp = VK_ATTACHMENT_LOAD_OP_DONT_CARE;
    VkAttachmentReference color{0, kAttachment}, depth{1, kAttachment}, resolve{2, kAttachment};
    VkSubpassDescription subpass{.colorAttachmentCount = 1,
                                 .pColorAttachments = &color,
                                 .pResolveAttachments = resolves() ? &resolve : nullptr,
                                 .pDepthStencilAttachment = &depth};
    VkSubpassDescription subpasses[] = {subpass, subpass};
    uint32_t last = twist_ == Twist::kSubpasses;
    VkPipelineStageFlags graphics = VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT;
    VkAccessFlags write = VK_ACCESS_MEMORY_WRITE_BIT, any = write | VK_ACCESS_MEMORY_READ_BIT;
    VkSubpassDependency dependencies[] = {
        {VK_SUBPASS_EXTERNAL, 0, graphics, graphics, write, any, 0},
        {last, VK_SUBPASS_EXTERNAL, graphics, VK_PIPELINE_STAGE_TRANSFER_BIT, write, any, 0},
        {0, 1, graphics, graphics, write, any, 0}};
    VkRenderPassCreateInfo info{.sType = VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
                                .attachmentCount = resolves() ? 3u : 2u,
                                .pAttachments = attachments,
                                .subpassCount = 1 + last,
                                .pSubpasses = subpasses,
                                .dependencyCount = 2 + last,
                                .pDependencies = dependencies};
    CHECK(vkCreateRenderPass(gpu_.device, &info, nullptr, &renderPass_));
    createFramebuffer(info.attachmentCount);
  }

  void createFramebuffer(uint32_t attachmentCount) {
    VkImageView views[] = {color_.view, depth_.view, result_.view};
    VkFramebufferCreateInfo framebuffer{.sType = VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
                                        .renderPass = gpu_.own(renderPass_, vkDestroyRenderPass),
                                        .attachmentCount = attachmentCount,
                                        .pAttachments = views,
                                        .width = kArea.extent.width,
                                        .height = kArea.extent.height,
                                        .layers = 1};
    auto describe = [](const Image& image, const VkFormat& format) {
      return VkFramebufferAttachmentImageInfo{.sType = VK_STRUCTURE_TYPE_FRAMEBUFFER_ATTACHMENT_IMAGE_INFO,
                                              .usage = image.usage,
                                              .width = kArea.extent.width,
                                              .height = kArea.extent.height,
                                              .layerCount = 1,
                                              .viewFormatCount = 1,
                                              .pViewFormats = &format};
    };
    VkFramebufferAttachmentImageInfo images[] = {describe(color_, kColorFormat),
                                                 describe(depth_, kDepthFormat)};
    VkFramebufferAttachmentsCreateInfo imageless{
        .sType = VK_STRUCTURE_TYPE_FRAMEBUFFER_ATTACHMENTS_CREATE_INFO,
        .attachmentImageInfoCount = 2,
        .pAttachmentImageInfos = images};
    if (twist_ == Twist::kImageless) {
      framebuffer.pNext = &imageless;
      framebuffer.flags = VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT;
    }
    CHECK(vkCreateFramebuffer(gpu_.device, &framebuffer, nullptr, &framebuffer_));
    gpu_.own(framebuffer_, vkDestroyFramebuffer);
  }

  Gpu& gpu_;
  Scene& scene_;
  Api api_;
  Twist twist_;
  VkSampleCountFlagBits samples_;
  Image result_, color_, depth_;
  Buffer pixels_;
  VkRenderPass renderPass_{};
  VkFramebuffer framebuffer_{};
  VkPipeline firstPipeline_, secondPipeline_;
  VkQueryPool queries_;
};

const struct {
  const char* name;
  Api api;
  Twist twist;
} kShapes[] = {{"dynamic", Api::kDynamic, Twist::kNone},
               {"dynamic-multisampled", Api::kDynamic, Twist::kMultisampled},
               {"dynamic-clear", Api::kDynamic, Twist::kMidClear},
               {"dynamic-query", Api::kDynamic, Twist::kQuery},
               {"dynamic-secondary", Api::kDynamic, Twist::kSecondary},
               {"dynamic-suspended", Api::kDynamic, Twist::kSuspended},
               {"classic", Api::kClassic, Twist::kNone},
               {"classic-multisampled", Api::kClassic, Twist::kMultisampled},
               {"classic-imageless", Api::kClassic, Twist::kImageless},
               {"classic-clear", Api::kClassic, Twist::kMidClear},
               {"classic-query", Api::kClassic, Twist::kQuery},
               {"classic-secondary", Api::kClassic, Twist::kSecondary},
               {"classic-subpasses", Api::kClassic, Twist::kSubpasses}};

void render() {
  Gpu gpu;
  Scene scene(gpu);
  bool found = false;
  for (const auto& shape : kShapes) {
    if (std::strcmp(option("--shape", shape.name), shape.name) != 0) continue;
    found = true;
    Pass pass(scene, shape.api, shape.twist);
    pass.render(false);
    pass.print(shape.name);
    if (flag("--hang")) pass.render(true);
  }
  if (found) return;
  std::fprintf(stderr, "There is no such shape; run without --shape to see them all\n");
  std::exit(2);
}

}  // namespace

int main(int argc, char** argv) {
  return runScenario(argc, argv, {{"render", "every shape of pass, or one [--shape NAME] [--hang]", render}});
}
