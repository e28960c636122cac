// A random arrangement of submissions, batches, command buffers, secondaries and passes, with one guilty
// command.
#include <random>

#include "rig.h"

using namespace sim;

class Arrangement {
 public:
  // The same seed gives the same arrangement. Its draws and dispatches are numbered from 0.
  Arrangement(Rig& rig, long seed, uint32_t guilty) : rig_(rig), random_(seed), guilty_(guilty) {
    for (uint32_t i = 1 + below(3); i > 0; i--) {
      std::vector<Batch>& batches = submissions_.emplace_back(1 + below(2));
      for (Batch& batch : batches) {
        for (uint32_t j = 1 + below(3); j > 0; j--)
          flag("--long-passes") ? addLongPass(batch.buffers) : addPrimaries(batch.buffers);
      }
    }
  }

  void submit() {
    for (const std::vector<Batch>& batches : submissions_) {
      if (rig_.send(rig_.queue, batches) != VK_SUCCESS) return;
    }
    vkQueueWaitIdle(rig_.queue);
  }

  uint32_t count = 0;

 private:
  static constexpr VkFlags kSimultaneous = VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT;

  uint32_t below(uint32_t limit) { return uint32_t(random_() % limit); }

  void addWork(VkCommandBuffer commands, std::string_view place) {
    for (uint32_t i = 1 + below(3); i > 0; i--) {
      const bool guilty = count++ == guilty_;
      const uint32_t size = guilty ? kGuilty : count;
      const Cue cue = guilty ? (flag("--fault") ? kBadWrite : kLose) : kQuick;
      if (guilty) std::printf("guilty %s\n", place.data());
      if (place == "dispatch") {
        rig_.dispatch(commands, size, cue);
        if (below(2)) barrier(commands);
      } else {
        vkCmdDraw(commands, size, 1, 0, cue);
      }
    }
  }

  void addRendering(VkCommandBuffer commands, VkRenderingFlags flags) {
    rig_.beginRendering(commands, flags);
    addWork(commands, flags ? "draw in a suspended pass" : "draw");
    vkCmdEndRendering(commands);
  }

  void addSecondaries(VkCommandBuffer commands, VkRenderPass pass) {
    const VkCommandBufferInheritanceInfo inheritance{
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO, .renderPass = pass};
    std::vector<VkCommandBuffer> secondaries;
    for (uint32_t i = 1 + below(3); i > 0; i--) {
      const VkFlags continues = pass ? VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT : 0;
      VkCommandBuffer secondary =
          rig_.beginSecondary("secondary", continues | (simultaneous_ ? kSimultaneous : 0), &inheritance);
      if (pass) addWork(secondary, simultaneous_ ? "draw in a shared secondary" : "draw in a secondary");
      if (!pass && below(4)) below(2) ? addWork(secondary, "dispatch") : addRendering(secondary, 0);
      CHECK(vkEndCommandBuffer(secondary));
      secondaries.insert(secondaries.end(), simultaneous_ ? 1 + below(2) : 1, secondary);
    }
    vkCmdExecuteCommands(commands, uint32_t(secondaries.size()), secondaries.data());
  }

  void addSomething(VkCommandBuffer commands) {
    const uint32_t choice = below(5);
    if (choice == 0) return addWork(commands, "dispatch");
    if (choice == 1) return addRendering(commands, 0);
    if (choice == 2) return addSecondaries(commands, VK_NULL_HANDLE);
    VkRenderPass pass = rig_.renderPass();
    rig_.beginRenderPass(
        commands, pass,
        choice == 3 ? VK_SUBPASS_CONTENTS_INLINE : VK_SUBPASS_CONTENTS_SECONDARY_COMMAND_BUFFERS);
    choice == 3 ? addWork(commands, "draw") : addSecondaries(commands, pass);
    vkCmdEndRenderPass(commands);
  }

  // Adds one, which may run twice, or two with a pass suspended between them.
  void addPrimaries(std::vector<VkCommandBuffer>& buffers) {
    const uint32_t parts = below(4) ? 1 : 2;
    for (uint32_t part = 0; part < parts; part++) {
      simultaneous_ = below(3) == 0;
      VkCommandBuffer commands = rig_.begin("primary", simultaneous_ ? kSimultaneous : 0);
      if (part == 1) addRendering(commands, VK_RENDERING_RESUMING_BIT);
      for (uint32_t i = below(4); i > 0; i--) addSomething(commands);
      if (count == 0) addWork(commands, "dispatch");
      if (part + 1 < parts) addRendering(commands, VK_RENDERING_SUSPENDING_BIT);
      CHECK(vkEndCommandBuffer(commands));
      buffers.insert(buffers.end(), simultaneous_ && parts == 1 ? 1 + below(2) : 1, commands);
    }
  }

  // Its draws are inline or in a secondary, or the whole part is in a secondary.
  void addPartOfPass(VkCommandBuffer commands, VkRenderingFlags flags) {
    const uint32_t choice = below(3);
    if (choice == 0) return addRendering(commands, flags);
    const bool inside = choice == 1;
    const VkCommandBufferInheritanceRenderingInfo rendering{
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDERING_INFO,
        .flags = flags,
        .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT};
    const VkCommandBufferInheritanceInfo inheritance{
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO, .pNext = inside ? &rendering : nullptr};
    VkCommandBuffer secondary = rig_.beginSecondary(
        "secondary", inside ? VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT : 0, &inheritance);
    inside ? addWork(secondary, "draw in a suspended pass") : addRendering(secondary, flags);
    CHECK(vkEndCommandBuffer(secondary));
    if (inside) rig_.beginRendering(commands, flags | VK_RENDERING_CONTENTS_SECONDARY_COMMAND_BUFFERS_BIT);
    vkCmdExecuteCommands(commands, 1, &secondary);
    if (inside) vkCmdEndRendering(commands);
  }

  // Adds two to four primaries that one pass spans.
  void addLongPass(std::vector<VkCommandBuffer>& buffers) {
    const uint32_t last = 1 + below(3);
    for (uint32_t part = 0; part <= last; part++) {
      VkCommandBuffer commands = buffers.emplace_back(rig_.begin("primary"));
      if (part == 0 && below(2)) addWork(commands, "dispatch");
      addPartOfPass(commands, (part > 0 ? VK_RENDERING_RESUMING_BIT : 0) |
                                  (part < last ? VK_RENDERING_SUSPENDING_BIT : 0));
      if (part == last && below(2)) addWork(commands, "dispatch");
      CHECK(vkEndCommandBuffer(commands));
    }
  }

  Rig& rig_;
  std::mt19937 random_;
  uint32_t guilty_;
  bool simultaneous_ = false;
  std::vector<std::vector<Batch>> submissions_;
};

static void healthyThenGuilty() {
  Rig rig;
  const long seed = number("--seed", 1);
  Arrangement healthy(rig, seed, UINT32_MAX);
  healthy.submit();
  Arrangement(rig, seed, uint32_t(std::mt19937(~seed)() % healthy.count)).submit();
}

int main(int argc, char** argv) {
  return runScenario(
      argc, argv,
      {{"shuffled", "runs the arrangement of a --seed, then again with a loss [--long-passes] [--fault]",
        healthyThenGuilty}});
}
